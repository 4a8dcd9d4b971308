// What a release without chains wrote is sealed as it is found at the upgrade. A cluster is upgraded node by node, so
// there the seal is finished only when the last of the older nodes has stopped.
import { join } from "node:path";
import { accessLogNames, logHead, saveLogHead, updateLogList } from "../../store/access-log-heads.js";
import { addAuditEntry, endUpgrade, isUpgrading, sealOlderEntries } from "../../store/audit.js";
import { lockPipeline } from "../../store/locks.js";
import type { Db } from "../../store/tables.js";
import { plural } from "../../system/text.js";
import type { Site } from "../site.js";
import { digestOf, startsChained, startOfLog } from "./log-lines.js";

/** A node must call it before it joins the cluster, so that it is not taken for an older one. Returns whether all is sealed. */
export async function sealOlderRecords(db: Db, site: Site, nodesUp: () => Promise<string[]>): Promise<boolean> {
  if (!(await isUpgrading(db, site.keyring))) return true;
  const { keyring, paths } = site;
  const up = site.isShared ? await nodesUp() : [];
  const olderNodes = async (reader: Db): Promise<string[] | undefined> => {
    const row = await reader.selectFrom("audit_upgrade").select("nodes").executeTakeFirst();
    return row?.nodes ? (JSON.parse(row.nodes) as string[]) : undefined;
  };
  if ((await olderNodes(db))?.some((node) => up.includes(node))) return false;

  return db.transaction().execute(async (transaction) => {
    await lockPipeline(transaction);
    if (!(await isUpgrading(transaction, keyring))) return true;
    const known = await olderNodes(transaction);
    const { older } = await sealOlderEntries(transaction, keyring);
    await updateLogList(transaction, keyring, {});
    const remaining = (known ?? up).filter((node) => up.includes(node));
    if (remaining.length > 0) {
      await transaction
        .updateTable("audit_upgrade")
        .set({ nodes: JSON.stringify(remaining) })
        .execute();
      return false;
    }
    let files = 0;
    for (const name of await accessLogNames(paths.logs)) {
      const path = join(paths.logs, name);
      if ((await logHead(transaction, keyring, name)) || (known && (await startsChained(path)))) continue;
      const { bytes, sha256 } = await digestOf(path);
      const head = startOfLog(keyring, name, { bytes, sha256, sealedAt: new Date().toISOString() });
      await saveLogHead(transaction, keyring, name, head);
      files++;
    }
    await endUpgrade(transaction, keyring);
    if (older || files > 0) {
      const detail = `Sealed what an older release wrote: the trail up to entry ${older?.position ?? 0}, and ${plural(files, "access log")}.`;
      await addAuditEntry(transaction, keyring, { actor: "hub", action: "audit-seal", detail });
    }
    return true;
  });
}
