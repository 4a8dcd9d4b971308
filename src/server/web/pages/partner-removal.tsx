import type { VNode } from "preact";
import { z } from "zod";
import { retiredOwners } from "../../../store/owners.js";
import { UserError } from "../../../system/errors.js";
import { submitForm } from "../forms.js";
import type { App, RequestContext } from "../request-context.js";
import { previewRemoval, removeFromWeb, type RemovalPreview } from "../views/partner-removal.js";
import { idParams } from "../views/schemas.js";
import { Csrf } from "./controls.js";
import { sendPage } from "./frame.js";
import { Badge, Card, Note, number, Table, Time } from "./parts.js";

const MAX_REMOVED = 50;

export function partnerRemovalPages(app: App): void {
  const config = { access: ["operator" as const] };

  app.get(
    "/partners/:id/remove",
    { config, schema: { params: idParams } },
    async ({ context, params: { id } }, reply) => {
      const preview = await previewRemoval(context, id);
      return sendPage(reply, {
        title: `Remove ${id}`,
        lead: "Nothing has been changed yet.",
        actions: (
          <a class="button" href={`/partners/${id}`}>
            Back to the partner
          </a>
        ),
        children: (
          <>
            <Card title="Still open">
              <Table
                label="What is still open"
                items={preview.open}
                empty="Nothing is open."
                columns={[
                  { heading: "What", cell: ({ what }) => what, kind: "wraps" },
                  {
                    heading: "State",
                    cell: ({ isUnfinished }) => isUnfinished && <Badge word="unfinished" tone="warn" />,
                  },
                  { heading: "On removal", cell: ({ effect }) => effect, kind: "wraps" },
                ]}
              />
            </Card>
            {preview.whyNotEditable ? (
              <Note tone="warn">{preview.whyNotEditable}</Note>
            ) : (
              <Confirmation context={context} id={id} preview={preview} />
            )}
          </>
        ),
      });
    },
  );

  const body = z.object({ confirm: z.string(), version: z.string(), force: z.string().optional() });
  app.post(
    "/partners/:id/remove",
    { config, schema: { params: idParams, body } },
    ({ context, params: { id }, body: typed }, reply) =>
      submitForm(reply, `/partners/${encodeURIComponent(id)}/remove`, async () => {
        if (typed.confirm.trim() !== id) throw new UserError(`Nothing was removed. To confirm, type ${id}.`);
        const text = await removeFromWeb(context, id, { force: Boolean(typed.force), version: typed.version });
        return { tone: "good", text, to: "/partners" };
      }),
  );
}

function Confirmation({
  context,
  id,
  preview,
}: {
  context: RequestContext;
  id: string;
  preview: RemovalPreview;
}): VNode {
  return (
    <Card title="Confirm">
      <p>
        A removal cannot be undone. The partner's log-in, users and tokens end. Staff keep its history, and the id's
        next owner gets none of it. To stop a partner for a while, suspend it.
      </p>
      <form method="post" action={`/partners/${id}/remove`} class="stack">
        <Csrf context={context} />
        <input type="hidden" name="version" value={preview.version} />
        {preview.needsForce && (
          <label class="check">
            <input type="checkbox" name="force" value="true" required />
            Give up the unfinished work
          </label>
        )}
        <label>
          Type {id} to confirm
          <input name="confirm" required autocomplete="off" spellcheck={false} />
        </label>
        <button class="primary">Remove this partner</button>
      </form>
    </Card>
  );
}

/** The newest first. `q` is a part of the name. */
export async function removedPartnersCard({ db }: RequestContext, q = ""): Promise<VNode | null> {
  const removed = (await retiredOwners(db)).filter(({ name }) => name.includes(q.toLowerCase())).reverse();
  if (removed.length === 0) return null;
  return (
    <Card title="Removed partners">
      <Table
        label="Removed partners"
        items={removed.slice(0, MAX_REMOVED)}
        columns={[
          { heading: "History", cell: ({ name }) => <a href={`/partners/${name}`}>{name}</a> },
          { heading: "Exchange", cell: ({ exchange }) => exchange },
          { heading: "Removed", cell: ({ until }) => until && <Time at={until} /> },
        ]}
      />
      {removed.length > MAX_REMOVED && (
        <p class="soft">
          Showing the latest {MAX_REMOVED} of {number(removed.length)}. Search to find the others.
        </p>
      )}
    </Card>
  );
}
