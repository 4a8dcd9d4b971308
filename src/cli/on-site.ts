import { userInfo } from "node:os";
import type { Command } from "commander";
import type { RunReport, Work } from "../pipeline/control.js";
import type { Reader } from "../contract/reader.js";
import type { Site } from "../site/site.js";
import { randomId } from "../system/durable.js";
import { printable } from "../system/text.js";
import { loadSite, loadSiteToRead } from "./shared.js";

/** Sends work to the site's daemon, or does it in this process if no daemon is running. */
export async function workOnSite(command: Command, work: Work): Promise<RunReport> {
  const site = await loadSite(command);
  const { createLogger } = await import("../server/log.js");
  const { runOnSite } = await import("../server/run.js");
  return runOnSite(site, work, createLogger("error", process.stderr), site.rehearsalClock());
}

/** After a change of the configuration: returns once a running daemon uses it, and throws if the daemon cannot. */
export async function applyInDaemon(site: Site): Promise<void> {
  const { awaitReload } = await import("../pipeline/await-reload.js");
  await awaitReload(site);
}

/** Runs an action, and prints what it did. */
export async function runAction(command: Command, name: string, input: object): Promise<RunReport> {
  const report = await workOnSite(command, { id: randomId(), name, input, actor: localActor() });
  console.log(printable(report.message ?? ""));
  return report;
}

export async function readSite<Result>(command: Command, read: (reader: Reader) => Promise<Result>): Promise<Result> {
  const site = await loadSiteToRead(command);
  const { Clock } = await import("../system/clock.js");
  const { readSiteStore } = await import("../site/open-store.js");
  const now = (site.rehearsalClock() ?? new Clock()).now();
  return readSiteStore(site, (db) => read({ db, config: site.config, keyring: site.keyring, now }));
}

export async function recordInAudit(
  { db, keyring }: Pick<Reader, "db" | "keyring">,
  action: string,
  detail: string,
): Promise<void> {
  const { addAuditEntry } = await import("../store/audit.js");
  const { checkSiteKey } = await import("../store/store.js");
  // An entry under another key would break the chain for good.
  await checkSiteKey(db, keyring);
  await db
    .transaction()
    .execute((transaction) => addAuditEntry(transaction, keyring, { actor: localActor(), action, detail }));
}

/** Who is at the command line, for the audit trail. */
export function localActor(): string {
  try {
    return `local:${process.env.SUDO_USER ?? userInfo().username}`;
  } catch {
    // In a container, the user may have no name.
    return `local:${process.getuid?.() ?? "unknown"}`;
  }
}
