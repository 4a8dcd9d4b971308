import { lstat, rmdir } from "node:fs/promises";
import { dirname } from "node:path";
import type { Leased } from "../runtime/leased.js";
import { queuedName } from "../../contract/mailbox-names.js";
import { makeFolder, moveSynced } from "../../system/durable.js";
import { codeOf, unlessMissing } from "../../system/errors.js";
import type { MoveDelivery } from "../../contract/delivery.js";

/** Safe to repeat: a source that is missing has been moved already, or the partner has removed it. */
export async function moveInMailbox({ site }: Leased, { partnerId, from, to }: MoveDelivery): Promise<void> {
  const source = site.paths.mailbox(partnerId, from);
  if (to === null) {
    await rmdir(source).catch((error: unknown) => {
      if (!["ENOENT", "ENOTEMPTY", "ENOTDIR"].includes(codeOf(error) ?? "")) throw error;
    });
    return;
  }
  const wanted = site.paths.mailbox(partnerId, to);
  await makeFolder(dirname(wanted));
  for (let place = 1; ; place++) {
    const target = place === 1 ? wanted : queuedName(wanted, place);
    // An empty marker may be replaced. Anything else is kept.
    const present = await unlessMissing(lstat(target));
    if (present && !(present.isFile() && present.size === 0)) continue;
    await unlessMissing(moveSynced(source, target));
    return;
  }
}
