import { link, rm, stat, statfs, writeFile } from "node:fs/promises";
import { join, relative, resolve } from "node:path";
import { sql } from "kysely";
import { privateKeyFilesOf } from "../config/keys.js";
import { rehearsalWarning } from "../config/pull.js";
import { tryLock } from "../site/lock.js";
import { readSiteStore } from "../site/open-store.js";
import { Site } from "../site/site.js";
import { awaitingRestart } from "../site/start-settings.js";
import { unsupportedParameters } from "../store/postgres-url.js";
import { checkSiteKey } from "../store/store.js";
import type { Db } from "../store/tables.js";
import { makeFolder, randomId } from "../system/durable.js";
import { unlessMissing } from "../system/errors.js";
import { plural } from "../system/text.js";
import { check, type Check, type Observation } from "./check.js";
import { checkMail } from "./mail-check.js";
import { nodesUp } from "../pipeline/cluster/nodes-up.js";
import { checkPartner } from "./partner-checks.js";
import { describeExpiry, expiringSoon, pgpInventory, WARNING_DAYS } from "../site/pgp-inventory.js";
import { checkSshPolicy } from "./ssh-policy-check.js";
import { checkSignOn, hasSignOnSettings } from "./sign-on-check.js";
import { checkVault } from "./vault-check.js";
import { checkWork } from "./work-check.js";

/** Reaches no machine but the mail server and the database, and sends no mail. */
export async function examine(root: string): Promise<Check[]> {
  const loaded: { site?: Site } = {};
  const configuration = await check("Configuration", async () => {
    const { config } = (loaded.site = await Site.load(root));
    const { managedBy } = config.configuration;
    const notes = [config.sandbox && "in a sandbox", managedBy && `managed by ${managedBy}`].filter(Boolean);
    const summary = [plural(config.partners.size, "partner"), ...notes].join(", ");
    const warning = config.sandbox && rehearsalWarning(config.partners.values());
    return warning ? { warning: `${summary}. ${warning}` } : summary;
  });
  const { site } = loaded;
  if (!site) return [configuration];
  return [
    configuration,
    await check("Keys", () => site.checkKeys().then(() => "Every key and secret opens.")),
    await check("Key expiry", () => checkExpiry(site)),
    await check("SSH policy", () => checkSshPolicy(site)),
    await check("Permissions", () => checkPermissions(site)),
    await check("Folders", () => checkFolders(site)),
    await check("Disk", () => checkDisk(site)),
    await check("Database", () => readSiteStore(site, (db) => (site.isShared ? checkPostgres : checkSqlite)(site, db))),
    await check("Vault", () => readSiteStore(site, (db) => checkVault(site, db))),
    await check("Work", () => readSiteStore(site, (db) => checkWork(site, db))),
    await check("Mail", () => checkMail(site)),
    ...(hasSignOnSettings(site.config)
      ? [await check("Sign-on", () => readSiteStore(site, (db) => checkSignOn(site, db)))]
      : []),
    site.isShared
      ? await check("Nodes", () => readSiteStore(site, (db) => checkNodes(site, db)))
      : await check("Daemon", () => checkDaemon(site)),
    ...(await partnerProblems(site)),
  ];
}

async function checkExpiry({ config, keys }: Site): Promise<Observation> {
  const held = await pgpInventory(config, keys);
  const ending = expiringSoon(held);
  const text = ending.map((key) => `${key.file} ${describeExpiry(key)}.`).join(" ");
  if (ending.some(({ daysLeft }) => daysLeft <= 0)) return { problem: text };
  return text ? { warning: text } : `No PGP key expires within ${WARNING_DAYS} days.`;
}

async function checkPermissions({ config, paths }: Site): Promise<Observation> {
  const wanted: [path: string, forbidden: number, fix: string][] = [
    ...privateKeyFilesOf(config).map((file): [string, number, string] => [
      resolve(paths.root, file),
      0o027,
      "chmod 600",
    ]),
    [paths.data, 0o007, "chmod o-rwx"],
    [paths.config, 0o002, "chmod o-w"],
  ];
  const fixes: string[] = [];
  for (const [path, forbidden, fix] of wanted) {
    if (((await unlessMissing(stat(path)))?.mode ?? 0) & forbidden) fixes.push(`${fix} ${relative(paths.root, path)}`);
  }
  return fixes.length > 0
    ? { problem: `Other users have access. In the site, run: ${fixes.join("; ")}` }
    : "Keys and data are closed to other users.";
}

async function checkFolders({ paths }: Site): Promise<Observation> {
  for (const folder of [paths.data, paths.vault, paths.logs, paths.scratch, paths.uploads, paths.outgoing]) {
    // A missing folder is left to the daemon, which may run as another user.
    const probe = join((await unlessMissing(stat(folder))) ? folder : paths.data, `.doctor-${randomId()}`);
    await writeFile(probe, "probe", { flush: true }).finally(() => rm(probe, { force: true }));
  }
  await makeFolder(paths.mailboxes);
  const probe = join(paths.mailboxes, `.doctor-${randomId()}`);
  try {
    await writeFile(probe, "");
    await link(probe, `${probe}-link`);
  } finally {
    for (const path of [probe, `${probe}-link`]) await rm(path, { force: true });
  }
  return "They can be written, and the mailboxes have hard links.";
}

/** A file is in the mailbox, the vault and a temporary file at once. */
async function checkDisk({ paths, config }: Site): Promise<Observation> {
  const spaces = await Promise.all([paths.data, paths.mailboxes].map((path) => statfs(path)));
  const free = Math.min(...spaces.map(({ bavail, bsize }) => bavail * bsize));
  const needed = 2 * config.limits.uploadBytes + config.limits.plaintextBytes;
  const gigabytes = (bytes: number): string => `${(bytes / 1e9).toFixed(1)} GB`;
  if (free < 1e8) return { problem: `Only ${Math.floor(free / 1e6)} MB is free.` };
  if (spaces.some(({ files, ffree }) => files > 0 && ffree < 1000))
    return { problem: "The filesystem is out of inodes." };
  return free < needed
    ? { warning: `${gigabytes(free)} is free, and the largest upload allowed needs ${gigabytes(needed)}.` }
    : `${gigabytes(free)} is free.`;
}

async function checkSqlite(site: Site, db: Db): Promise<Observation> {
  const { rows } = await sql<{ quick_check: string }>`pragma quick_check(3)`.execute(db);
  if (rows[0]?.quick_check !== "ok")
    return { problem: `It is damaged: ${rows.map((row) => row.quick_check).join("; ")}. Restore a backup.` };
  await checkSiteKey(db, site.keyring);
  return "It is intact, up to date, and sealed with this site's key.";
}

async function checkPostgres(site: Site, db: Db): Promise<Observation> {
  await checkSiteKey(db, site.keyring);
  const { rows } = await sql<{ name: string; setting: string }>`select name, setting from pg_settings`.execute(db);
  const settings = new Map(rows.map(({ name, setting }) => [name, setting]));
  const server = `PostgreSQL ${settings.get("server_version")?.split(" ")[0] ?? ""}`;
  if (!settings.has("idle_session_timeout"))
    return { problem: `${server} cannot end a silent node's session. Use version 14 or later.` };
  if (settings.get("transaction_read_only") === "on") return { problem: `${server} is read-only. Name the primary.` };
  const unsupported = "url" in site.database && unsupportedParameters(site.database.url);
  if (unsupported) return { problem: unsupported };
  const off = ["fsync", "synchronous_commit"].filter((name) => settings.get(name) === "off");
  return off.length > 0
    ? { warning: `${server} has ${off.join(" and ")} off, so a crash may lose or repeat work.` }
    : `${server} answers. The store is up to date, and sealed with this site's key.`;
}

async function checkDaemon(site: Site): Promise<Observation> {
  const lock = tryLock(site.paths.lock);
  lock?.release();
  if (lock) return { warning: "None is running on this machine." };
  const changed = await awaitingRestart(site);
  return changed.length > 0 ? { warning: `It needs a restart, for the change of ${changed.join(", ")}.` } : "running";
}

async function checkNodes(site: Site, db: Db): Promise<Observation> {
  const nodes = await nodesUp(db);
  if (nodes.length === 0) return { warning: "None is up." };
  const up = `${plural(nodes.length, "node")} up: ${nodes.join(", ")}`;
  const outdated: string[] = [];
  for (const node of nodes) {
    const changed = await awaitingRestart(site, node);
    if (changed.length > 0) outdated.push(`${node} needs a restart, for the change of ${changed.join(", ")}.`);
  }
  return outdated.length > 0 ? { warning: `${up}. ${outdated.join(" ")}` } : up;
}

async function partnerProblems(site: Site): Promise<Check[]> {
  const problems: Check[] = [];
  for (const partner of site.config.partners.values()) {
    for (const found of await checkPartner(site, partner)) {
      // Its other warnings are about choices, which `partner add` has pointed out.
      const isUnwatched =
        ["Suspension", "Collection", "Keys", "Outputs"].includes(found.subject) && found.result === "warning";
      if (found.result === "problem" || isUnwatched)
        problems.push({ ...found, subject: `${found.subject} of ${partner.id}` });
    }
  }
  return problems;
}
