import type { VNode } from "preact";
import { z } from "zod";
import type { Partner } from "../../../config/schema.js";
import { waitingUploads, type WaitingUpload } from "../../../pipeline/intake/scan/waiting-uploads.js";
import { sendsFiles } from "../../../exchanges/index.js";
import { describeExpectation } from "../../../site/expected/words.js";
import { heldFiles } from "../../../store/holds.js";
import { findOwner } from "../../../store/owners.js";
import { listFiles } from "../views/files.js";
import { lookupsFor } from "../views/lookups.js";
import { problemsOfPartner } from "../views/partner-problems.js";
import { idParams, paging } from "../views/schemas.js";
import { listPartners, visiblePartner } from "../views/site.js";
import { EVERYONE, notFound, STAFF, type App, type RequestContext } from "../request-context.js";
import { checklistCard } from "./checklist.js";
import { FileTable } from "./files.js";
import { sendPage, type PageProps } from "./frame.js";
import { Filters, hrefOf, Pager, TextField } from "./controls.js";
import { Badge, Card, Note, number, Table, words } from "./parts.js";
import { NEW_PARTNER, notEditableNote, partnerActions } from "./partner-changes.js";
import { connectionCard, ENCRYPTION } from "./partner-connection.js";
import { removedPartnersCard } from "./partner-removal.js";
import { ProblemList } from "./problem-list.js";

const MAX_PROBLEMS = 10;
const MAX_WAITING = 20;

export function partnerPages(app: App): void {
  app.get(
    "/partners",
    { config: { access: STAFF }, schema: { querystring: paging.extend({ q: z.string().optional() }) } },
    async ({ context, query }, reply) => {
      const { items, nextCursor } = listPartners(context, query);
      const notEditable = await notEditableNote(context);
      return sendPage(reply, {
        title: "Partners",
        actions: context.role === "operator" && !notEditable && (
          <a class="button" href={NEW_PARTNER}>
            Add a partner
          </a>
        ),
        children: (
          <>
            {notEditable}
            <Card>
              <Filters path="/partners">
                <TextField label="Id" name="q" value={query.q} />
              </Filters>
              <Table
                label="Partners"
                items={items}
                empty={query.q ? "No partner id contains that text." : "There are no partners yet."}
                columns={[
                  { heading: "Id", cell: ({ id }) => <a href={`/partners/${id}`}>{id}</a> },
                  {
                    heading: "Status",
                    cell: ({ suspended }) => (suspended ? <Badge word="suspended" tone="warn" /> : "Active"),
                  },
                  { heading: "Exchange", cell: ({ exchange }) => exchange },
                  { heading: "Role", cell: ({ role }) => role },
                  { heading: "Encryption", cell: ({ encryption }) => ENCRYPTION[encryption] },
                  { heading: "Outputs", cell: ({ push }) => (push ? "Pushed" : "Fetched") },
                  { heading: "Contacts", cell: ({ email }) => email.join(", "), kind: "wraps" },
                ]}
              />
              <Pager path="/partners" query={query} nextCursor={nextCursor} />
            </Card>
            {await removedPartnersCard(context, query.q)}
          </>
        ),
      });
    },
  );

  app.get(
    "/partners/:id",
    { config: { access: EVERYONE }, schema: { params: idParams } },
    async ({ context, params }, reply) => {
      const { id } = params;
      const isRemoved = !context.partner && !context.config.partners.has(id);
      return sendPage(
        reply,
        await (isRemoved ? removedPage(context, id) : partnerPage(context, visiblePartner(context, id))),
      );
    },
  );

  app.get("/hub.pub.asc", { config: { access: EVERYONE } }, async ({ context }, reply) => {
    const newest = (await context.web.hub.site.hubPgpKeys()).at(-1);
    return reply
      .type("application/pgp-keys")
      .header("content-disposition", 'attachment; filename="hub.pub.asc"')
      .send(newest?.toPublic().armor());
  });
}

/** A partner's home page. The hub's staff can see it too. */
export async function partnerPage(context: RequestContext, partner: Partner): Promise<PageProps> {
  const { items } = await listFiles(context, { partner: partner.id, limit: 8 });
  const [held] = await heldFiles(context.db, partner.id);
  return {
    title: partner.id,
    lead: `${partner.exchange} ${partner.role}`,
    actions: (
      <>
        {sendsFiles(partner) && (
          <a class="button" href={hrefOf("/check", { partner: !context.partner ? partner.id : null })}>
            Check a file
          </a>
        )}
        {await partnerActions(context, partner)}
      </>
    ),
    children: (
      <>
        {partner.suspended && (
          <Note tone="warn">
            This partner is suspended. It cannot log in, and no files move to or from it. What it is owed is kept.
          </Note>
        )}
        {await notEditableNote(context)}
        {context.partner && held && (
          <Note tone="warn">
            Your file <a href={`/files/${held.id}`}>{held.name}</a> is held for review, and your later files wait behind
            it.
          </Note>
        )}
        {await problemsCard(context, partner.id)}
        <WaitingCard uploads={await waitingUploads(context.web.hub.site.paths, partner)} />
        {await outstandingCards(context, partner)}
        <ExpectedCard partner={partner} />
        <Card title="Latest files" aside={<a href={hrefOf("/files", { partner: partner.id })}>All files</a>}>
          <FileTable
            context={context}
            files={items}
            empty="No files have been received or sent yet. The connection details are below."
          />
        </Card>
        {await checklistCard(context, partner)}
        {await connectionCard(context, partner)}
      </>
    ),
  };
}

/** Files, problems and deadlines outlast their partner, and link here. */
async function removedPage(context: RequestContext, id: string): Promise<PageProps> {
  const { db } = context;
  const traces = (["files", "problems", "deadlines"] as const).map((table) =>
    db.selectFrom(table).select("partner").where("partner", "=", id).limit(1).executeTakeFirst(),
  );
  const owner = await findOwner(db, id);
  const isKnown = owner !== undefined && owner.state !== "vacant";
  if (!isKnown && !(await Promise.all(traces)).some(Boolean)) throw notFound();
  const { items } = await listFiles(context, { partner: id, limit: 8 });
  return {
    title: id,
    actions: isKnown && context.role === "operator" && (
      <a class="button" href={`/partners/${id}/remove`}>
        What is still open
      </a>
    ),
    children: (
      <>
        <Note tone="warn">This partner was removed from the configuration. It cannot log in. Its history is kept.</Note>
        {await problemsCard(context, id)}
        <Card title="Latest files" aside={<a href={hrefOf("/files", { partner: id })}>All files</a>}>
          <FileTable context={context} files={items} empty="It sent and received no files." />
        </Card>
      </>
    ),
  };
}

async function problemsCard(context: RequestContext, id: string): Promise<VNode | null> {
  const problems = await problemsOfPartner(context, id);
  if (problems.length === 0) return null;
  const isStaff = !context.partner;
  return (
    <Card title="Open problems" aside={isStaff && <a href={hrefOf("/problems", { partner: id })}>All problems</a>}>
      <ProblemList problems={problems.slice(0, MAX_PROBLEMS)} forPartner={!isStaff} />
      {problems.length > MAX_PROBLEMS && (
        <p class="soft">
          Showing the first {MAX_PROBLEMS} of {number(problems.length)}.
        </p>
      )}
    </Card>
  );
}

function ExpectedCard({ partner }: { partner: Partner }): VNode | null {
  if (partner.expect.length === 0) return null;
  return (
    <Card title="Expected files" aside={<a href={hrefOf("/today", { q: partner.id })}>Today</a>}>
      <ul class="lines">
        {partner.expect.map((entry) => (
          <li>{describeExpectation(entry)}</li>
        ))}
      </ul>
    </Card>
  );
}

function WaitingCard({ uploads }: { uploads: WaitingUpload[] }): VNode | null {
  if (uploads.length === 0) return null;
  return (
    <Card title="Uploaded, but not picked up yet">
      <ul class="lines">
        {uploads.slice(0, MAX_WAITING).map(({ path, files, waitsFor }) => (
          <li>
            <p>
              <code>{path}</code>
              {files > 1 && `, with ${number(files)} files,`} is waiting for {waitsFor}.
            </p>
          </li>
        ))}
      </ul>
      {uploads.length > MAX_WAITING && (
        <p class="soft">
          Showing the first {MAX_WAITING} of {number(uploads.length)}.
        </p>
      )}
    </Card>
  );
}

async function outstandingCards(context: RequestContext, partner: Partner): Promise<VNode[]> {
  const cards: VNode[] = [];
  for (const entry of lookupsFor(partner)) {
    const counts = await (await entry.load()).outstanding?.(context, partner);
    if (!counts) continue;
    cards.push(
      <Card title={entry.title}>
        <div class="figures">
          {counts.map(({ state, count }) => (
            <p>
              <strong>{number(count)}</strong>{" "}
              {context.partner ? <a href={hrefOf(entry.url, { state })}>{words(state)}</a> : words(state)}
            </p>
          ))}
        </div>
      </Card>,
    );
  }
  return cards;
}
