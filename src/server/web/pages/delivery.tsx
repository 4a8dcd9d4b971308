// What an output's page says of its delivery and collection.
import type { VNode } from "preact";
import { whyUnknown } from "../../../store/collection.js";
import type { FileRow } from "../../../store/tables.js";
import { plural } from "../../../system/text.js";
import { EVERYONE, HttpError, type App, type RequestContext } from "../request-context.js";
import { findDeliveredBytes, sendDelivered } from "../views/delivered-bytes.js";
import { visibleFile, type FileDetail } from "../views/files.js";
import { idParams } from "../views/schemas.js";
import { ActionButton } from "./controls.js";
import { Card, FactList, Note, number, Time } from "./parts.js";

export function deliveredDownload(app: App): void {
  app.post(
    "/files/:id/delivered",
    { config: { access: EVERYONE }, schema: { params: idParams } },
    async ({ context, params }, reply) => sendDelivered(context, await visibleFile(context, params.id), reply),
  );
}

export function DelayNote({ file: { delay } }: { file: FileDetail }): VNode | null {
  if (!delay) return null;
  const { cause, failures, nextTryAt, behind } = delay;
  return (
    <Note tone="bad">
      Not delivered.{" "}
      {behind ? (
        <>
          It waits behind <a href={`/files/${behind}`}>an earlier file</a>, whose
        </>
      ) : (
        "Its"
      )}{" "}
      delivery has failed {plural(failures, "time")}: {cause.replace(/\.?$/, ".")}{" "}
      {nextTryAt ? (
        <>
          The next try is at <Time at={nextTryAt} seconds />.
        </>
      ) : (
        "It will not be tried again."
      )}
    </Note>
  );
}

export async function deliveryCard(context: RequestContext, row: FileRow, file: FileDetail): Promise<VNode | null> {
  const { deliveredAt, deliveredBytes = null, deliveredSha256 } = file;
  if (!deliveredAt) return null;
  const found = await findDeliveredBytes(context, row);
  const isGone = found instanceof HttpError;
  const download = (
    <ActionButton context={context} action={`/files/${file.id}/delivered`}>
      Download as delivered
    </ActionButton>
  );
  return (
    <Card title="Delivery" aside={!isGone && download}>
      <FactList
        facts={{
          Delivered: (
            <>
              <Time at={deliveredAt} seconds />
              {row.delivered_to && (row.delivered_to === "push" ? ", by push" : ", to the mailbox")}
            </>
          ),
          Collected: describeCollection(row, file),
          "Delivered size": deliveredBytes !== null && `${number(deliveredBytes)} bytes`,
          "Delivered SHA-256": deliveredSha256 && <code>{deliveredSha256}</code>,
          Download: isGone && found.message,
        }}
      />
    </Card>
  );
}

function describeCollection(row: FileRow, { collection, collectedAt }: FileDetail): VNode | string {
  if (collectedAt) return <Time at={collectedAt} seconds />;
  if (collection === "unknown") return `Not known, because ${whyUnknown(row)}`;
  return row.unconfirmed ? "Not until the push is confirmed" : "Not yet";
}
