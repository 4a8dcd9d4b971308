// A backup does not wait for pushes, and the original hub may have continued them afterwards. So a restored site cannot
// trust the push stages that it has stored.
import { lstat, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Config } from "../../config/schema.js";
import type { Site } from "../../site/site.js";
import type { Db } from "../../store/tables.js";
import type { SitePaths } from "../../config/paths.js";
import { syncFolder, writeSynced } from "../../system/durable.js";
import { unlessMissing } from "../../system/errors.js";
import { plural } from "../../system/text.js";
import { mailOperators, type PushStage } from "../../contract/delivery.js";
import { pendingFor, stageOf } from "../processing/pending-outputs.js";

const MAX_LISTED = 100;

/** The stages that say that the next step has certainly not begun. */
const AFTER_RESTORE: Partial<Record<PushStage, PushStage>> = { writing: "unknown", placed: "marking" };

const markOf = (paths: SitePaths): string => join(paths.data, "restored");

export async function markRestored(paths: SitePaths): Promise<void> {
  await writeSynced(markOf(paths), []);
  await syncFolder(paths.data);
}

/**
 * A push that was in progress is repeated only with proof that it never arrived. Operators are notified of those not
 * started.
 */
export async function reviewRestoredPushes(site: Site, db: Db): Promise<void> {
  if (!(await unlessMissing(lstat(markOf(site.paths))))) return;
  await db.transaction().execute(async (transaction) => {
    await mailAboutPulls(transaction, site.config);
    for (const { id, push } of site.config.partners.values()) {
      if (!push) continue;
      const notStarted: string[] = [];
      for (const { position, delivery } of await pendingFor(transaction, id)) {
        if (delivery.pushed ?? delivery.cancelled) continue;
        if (stageOf(delivery) === undefined)
          notStarted.push(`${delivery.fileId}  ${delivery.kind === "file" ? delivery.name : "its marker"}`);
        const pushStage = AFTER_RESTORE[stageOf(delivery) ?? "unknown"];
        if (!pushStage) continue;
        const changed = JSON.stringify({ ...delivery, pushStage } satisfies typeof delivery);
        await transaction.updateTable("outbox").set({ delivery: changed }).where("position", "=", position).execute();
      }
      if (notStarted.length === 0) continue;
      await mailOperators(transaction, site.config, {
        subject: `${id} may get files a second time`,
        text: `This site was restored from a backup in which ${id} had ${plural(notStarted.length, "undelivered file")}. They are being pushed. If the hub ran on after the backup, ${id} may have them already, so tell them.\n\n${notStarted.slice(0, MAX_LISTED).join("\n")}`,
      });
    }
  });
  await rm(markOf(site.paths));
  await syncFolder(site.paths.data);
}

const PULLED_SINCE = {
  leave: "they are fetched and answered again",
  move: "move them back from pull.moveTo on its server",
  delete: "they are not on its server, so ask it to send them again",
};

async function mailAboutPulls(db: Db, config: Config): Promise<void> {
  const lines = [...config.partners.values()].flatMap(({ id, pull }) =>
    pull ? `${id}: ${PULLED_SINCE[pull.after]}.` : [],
  );
  if (lines.length === 0) return;
  await mailOperators(db, config, {
    subject: "files pulled after the backup are not known",
    text: `This site was restored from a backup. If the hub ran on after the backup, the site does not have the files that were pulled since.\n\n${lines.join("\n")}`,
  });
}
