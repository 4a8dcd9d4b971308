import type { VNode } from "preact";
import { z } from "zod";
import { reversalsOf } from "../../../exchanges/index.js";
import { dollars } from "../../../records/money.js";
import { findReversal, type ReversalEffect } from "../../../store/reversals.js";
import type { FileRow } from "../../../store/tables.js";
import { submitForm } from "../forms.js";
import { EVERYONE, runAction, type App, type RequestContext } from "../request-context.js";
import { fileToReverse, reversalOf } from "../views/reversal.js";
import { idParams } from "../views/schemas.js";
import { sendPage } from "./frame.js";
import { Csrf } from "./controls.js";
import { Card, FactList, number, Table, Time } from "./parts.js";

export function reversalPages(app: App): void {
  const config = { access: EVERYONE };

  app.get("/files/:id/reverse", { config, schema: { params: idParams } }, async ({ context, params }, reply) => {
    const file = await fileToReverse(context, params.id);
    const path = `/files/${file.id}`;
    const preview = await reversalOf(context, file);
    if (preview.reversedAt) return reply.redirect(path, 303);
    return sendPage(reply, {
      title: `Reverse ${file.name}`,
      lead: (
        <>
          From {file.partner}, applied at <Time at={file.finished_at ?? ""} />. Nothing has been changed yet.
        </>
      ),
      actions: (
        <a class="button" href={path}>
          Back to the file
        </a>
      ),
      children: (
        <>
          <Card title="What a reversal would do now">
            <Effect effect={preview} />
          </Card>
          <Card title="Confirm">
            <form method="post" action={`${path}/reverse`}>
              <Csrf context={context} />
              <p>A reversal cannot be undone. {file.partner} is mailed, and is sent the list.</p>
              <div class="sign-off">
                <label>
                  Reason, for the audit trail (optional)
                  <input name="reason" maxLength={1000} autocomplete="off" />
                </label>
                <button class="primary">Reverse this file</button>
              </div>
            </form>
          </Card>
        </>
      ),
    });
  });

  app.post(
    "/files/:id/reverse",
    { config, schema: { params: idParams, body: z.object({ reason: z.string().optional() }) } },
    async ({ context, params, body }, reply) => {
      const { id, reversed_at } = await fileToReverse(context, params.id);
      return submitForm(reply, `/files/${id}`, async (actionId) => ({
        tone: reversed_at ? "plain" : "good",
        text: await runAction(context, "reverse", { id, reason: body.reason }, actionId),
      }));
    },
  );
}

export function ReverseLink({ context, file }: { context: RequestContext; file: FileRow }): VNode | null {
  const isReversible = file.direction === "in" && file.status === "processed" && file.accepted > 0 && !file.reversed_at;
  if (context.role !== "operator" || !isReversible || !reversalsOf(file.format)) return null;
  return (
    <a class="button" href={`/files/${file.id}/reverse`}>
      Reverse…
    </a>
  );
}

/** Who reversed the file, and why, is for the staff. */
export async function reversalCard({ db, partner }: RequestContext, file: FileRow): Promise<VNode | null> {
  const reversal = await findReversal(db, file);
  if (!reversal) return null;
  return (
    <Card title="Reversed" aside={<Time at={reversal.reversedAt ?? ""} />}>
      {!partner && <FactList facts={{ By: reversal.reversedBy, Reason: reversal.reason }} />}
      <Effect effect={reversal} />
    </Card>
  );
}

function Effect({ effect: { figures, notes } }: { effect: ReversalEffect }): VNode {
  return (
    <>
      <Table
        label="The effect of the reversal"
        items={figures}
        columns={[
          { heading: "What", cell: ({ label, depth }) => <span class={`depth-${depth}`}>{label}</span>, kind: "wraps" },
          { heading: "Count", cell: ({ count }) => number(count), kind: "number" },
          { heading: "Amount", cell: ({ cents }) => dollars(cents), kind: "number" },
        ]}
      />
      {notes.map((note) => (
        <p>{note}</p>
      ))}
    </>
  );
}
