import type { VNode } from "preact";
import { z } from "zod";
import type { Partner } from "../../../config/schema.js";
import { parseHostKeyPin, publicHalfOf } from "../../../crypto/ssh-keys.js";
import { waitingUploads, type WaitingUpload } from "../../../pipeline/intake/scan/waiting-uploads.js";
import { sendsFiles } from "../../../exchanges/index.js";
import { describeExpiry, pgpKeyInfo } from "../../../site/pgp-inventory.js";
import { listFiles } from "../views/files.js";
import { lookupsFor } from "../views/lookups.js";
import { idParams, paging } from "../views/schemas.js";
import { listPartners, shownPartner, visiblePartner } from "../views/site.js";
import { EVERYONE, STAFF, type App, type RequestContext } from "../request-context.js";
import { FileTable } from "./files.js";
import { sendPage, type PageProps } from "./frame.js";
import { Card, FactList, Filters, hrefOf, number, Pager, Table, TextField, words } from "./parts.js";

const ENCRYPTION = { pgp: "PGP", aes: "AES Crypt", none: "None" };
const MAX_WAITING = 20;

export function partnerPages(app: App): void {
  app.get(
    "/partners",
    { config: { access: STAFF }, schema: { querystring: paging.extend({ q: z.string().optional() }) } },
    ({ context, query }, reply) => {
      const { items, nextCursor } = listPartners(context, query);
      return sendPage(reply, {
        title: "Partners",
        children: (
          <Card>
            <Filters path="/partners">
              <TextField label="Id" name="q" value={query.q} />
            </Filters>
            <Table
              label="Partners"
              items={items}
              empty={
                query.q
                  ? "No partner id contains that text."
                  : "There are no partners yet. Add one with batchdock partner add."
              }
              columns={[
                { heading: "Id", cell: ({ id }) => <a href={`/partners/${id}`}>{id}</a> },
                { heading: "Exchange", cell: ({ exchange }) => exchange },
                { heading: "Role", cell: ({ role }) => role },
                { heading: "Encryption", cell: ({ encryption }) => ENCRYPTION[encryption] },
                { heading: "Outputs", cell: ({ push }) => (push ? "Pushed" : "Fetched") },
                { heading: "Contacts", cell: ({ email }) => email.join(", "), kind: "wraps" },
              ]}
            />
            <Pager path="/partners" query={query} nextCursor={nextCursor} />
          </Card>
        ),
      });
    },
  );

  app.get(
    "/partners/:id",
    { config: { access: EVERYONE }, schema: { params: idParams } },
    async ({ context, params }, reply) =>
      sendPage(reply, await partnerPage(context, visiblePartner(context, params.id))),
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
  return {
    title: partner.id,
    lead: `${partner.exchange} ${partner.role}`,
    actions: sendsFiles(partner) && (
      <a class="button" href={hrefOf("/check", { partner: !context.partner ? partner.id : null })}>
        Check a file
      </a>
    ),
    children: (
      <>
        <WaitingCard uploads={await waitingUploads(context.web.hub.site.paths, partner)} />
        {await outstandingCards(context, partner)}
        <Card title="Latest files" aside={<a href={hrefOf("/files", { partner: partner.id })}>All files</a>}>
          <FileTable
            context={context}
            files={items}
            empty="No files have been received or sent yet. The connection details are below."
          />
        </Card>
        {await connectionCard(context, partner)}
      </>
    ),
  };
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

async function connectionCard({ config, web }: RequestContext, partner: Partner): Promise<VNode> {
  const { keys } = web.hub.site;
  const { sendsTo, fetchesFrom, trigger, encryption, push, allowFrom, email } = shownPartner(partner);
  const { enabled, host, hostKeys, publicAddress } = config.sftp;
  const fingerprints = (lines: string[]): VNode[] =>
    lines.map(parseHostKeyPin).map(({ type, fingerprint }) => (
      <div>
        <code>
          {type} {fingerprint}
        </code>
      </div>
    ));
  const pgpKey = partner.pgpKey
    ? await pgpKeyInfo(await keys.pgpRecipient(partner.pgpKey, partner.allowLegacyPgp, config), partner.pgpKey)
    : undefined;
  return (
    <Card title="Connection">
      <FactList
        facts={{
          "SFTP server": publicAddress ?? (enabled ? `${host}, port ${web.sftpPort ?? 0}` : "Ask the hub's operators"),
          "User name": partner.id,
          "Host keys": enabled && fingerprints(hostKeys.map((path) => publicHalfOf(keys.file(path)))),
          "Log-in keys": partner.sshKeys.length > 0 && fingerprints(partner.sshKeys),
          "Allowed from": allowFrom.join(", "),
          "Sends to": sendsTo.join(", ") + (trigger ? `, with a ${trigger} trigger last` : ""),
          Outputs: push ? `Pushed to ${push}` : `Fetched from ${fetchesFrom.join(", ")}`,
          Encryption: pgpKey
            ? `PGP, to the key ${pgpKey.fingerprint}, which ${describeExpiry(pgpKey)}`
            : ENCRYPTION[encryption],
          "The hub's PGP key": <a href="/hub.pub.asc">hub.pub.asc</a>,
          "Mail goes to": email.join(", ") || "Nobody",
        }}
      />
    </Card>
  );
}
