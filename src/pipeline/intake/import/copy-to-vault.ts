import { constants } from "node:fs";
import { lstat, open } from "node:fs/promises";
import { basename, join } from "node:path";
import type { Logger } from "pino";
import { storeWrite } from "../../../site/accounts/console-writes.js";
import type { Leased } from "../../runtime/leased.js";
import { folderOf } from "../../../exchanges/index.js";
import { walkFiles } from "../../../contract/mailbox-walk.js";
import { announceFile } from "../../../contract/file-events.js";
import { nextBusinessTime } from "../../../system/calendar.js";
import { fromDbTime, toDbTime, type Clock } from "../../../system/clock.js";
import type { Site } from "../../../site/site.js";
import { addFile, findFile } from "../../../store/files.js";
import type { Db, FileRow, PartsTable } from "../../../store/tables.js";
import { crashPoint } from "../../../system/crash-points.js";
import { makeFolder, moveSynced } from "../../../system/durable.js";
import { codeOf, unlessMissing } from "../../../system/errors.js";
import { removeClaim, type Claim } from "../claim/claims.js";
import { failArrival } from "../../processing/finish-arrival.js";
import { recordPull } from "./record-pull.js";

export interface ImportDeps {
  readonly clock: Clock;
  readonly log: Logger;
}

/** Copies a claim to the vault, records it as waiting, and removes it. Safe to repeat at any point. */
export async function importClaim(deps: ImportDeps, leased: Leased, claim: Claim): Promise<void> {
  const { db, site } = leased;
  const file = (await findFile(db, claim.id)) ?? (await copyAndRecord(deps, leased, claim));
  crashPoint("vault.listed");
  if (file.status === "failed" && claim.hasPayload && !(await isInVault(db, claim))) {
    await makeFolder(site.paths.unreadable);
    await unlessMissing(moveSynced(claim.payloadPath, join(site.paths.unreadable, claim.id)));
  }
  await removeClaim(claim);
}

async function copyAndRecord(
  { clock, log }: ImportDeps,
  { db, site }: Leased,
  claim: Claim,
): Promise<{ status: string }> {
  const isFolder = claim.hasPayload && (await lstat(claim.payloadPath)).isDirectory();
  const { parts, readError } = await copyToVault(site, claim, isFolder);
  crashPoint("vault.written");
  const file = await db.transaction().execute(async (transaction) => {
    const added = await addArrival(transaction, site, claim, parts, isFolder);
    if (claim.receipt) await storeWrite(transaction, site.keyring, claim.receipt);
    if (claim.pulled && !readError) await recordPull(transaction, claim, claim.pulled, parts);
    const message = `The file cannot be read (${readError ?? ""}). It is in data/mailboxes/.transit/unreadable/${claim.id}.`;
    if (readError) await failArrival(transaction, site, added, { now: clock.now(), unreadable: true, message });
    return added;
  });
  const waitsUntil = file.due_at === file.created_at ? undefined : file.due_at;
  log[readError ? "error" : "info"](
    { partner: claim.partner, file: claim.id, name: claim.name, waitsUntil, fault: readError },
    "received",
  );
  return { status: readError ? "failed" : "waiting" };
}

/** Records a file in the vault as waiting, which sets its position in the order of processing. */
export async function addArrival(
  db: Db,
  { config }: Site,
  {
    id,
    partner: partnerId,
    folder,
    name,
    receivedAt,
    trigger,
  }: Pick<Claim, "id" | "partner" | "folder" | "name" | "receivedAt" | "trigger">,
  parts: PartsTable[],
  isFolder: boolean,
): Promise<FileRow> {
  const partner = config.partners.get(partnerId);
  const zone = partner && folderOf(partner, folder)?.inbox?.businessDaysIn;
  const row = {
    id,
    partner: partnerId,
    exchange: partner?.exchange ?? null,
    direction: "in",
    folder,
    name,
    created_at: receivedAt,
    due_at: zone ? toDbTime(nextBusinessTime(fromDbTime(receivedAt), zone, config.holidays)) : receivedAt,
    is_folder: Number(isFolder),
    open_trigger: trigger ? JSON.stringify(trigger) : null,
  } as const;
  const file = await addFile(db, row, parts);
  await announceFile(db, config, file, fromDbTime(receivedAt));
  return file;
}

async function copyToVault(
  site: Site,
  claim: Claim,
  isFolder: boolean,
): Promise<{ parts: PartsTable[]; readError?: string }> {
  const parts: PartsTable[] = [];
  try {
    const files = isFolder
      ? (await walkFiles(claim.payloadPath, { fixNames: true }).catch(asUnreadable)).map(({ name }) => ({
          name,
          path: join(claim.payloadPath, name),
        }))
      : [{ name: basename(claim.name), path: claim.payloadPath }];
    for (const [position, { name, path }] of (claim.hasPayload ? files : []).entries()) {
      // A link could lead anywhere on this machine, and a pipe would never end.
      const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch(
        asUnreadable,
      );
      try {
        if (!(await file.stat()).isFile()) throw new Unreadable("it is not a regular file");
        const content = file.createReadStream({ autoClose: false, highWaterMark: 1 << 18 });
        parts.push(await site.vault.put({ file_id: claim.id, position, name }, content));
      } finally {
        await file.close();
      }
    }
    return { parts };
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    for (const part of parts) await site.vault.remove(part);
    return { parts: [], readError: error.message };
  }
}

class Unreadable extends Error {}

function asUnreadable(error: unknown): never {
  const cause = { EACCES: "permission is denied", ELOOP: "it is a link", ENXIO: "it is a socket" }[codeOf(error) ?? ""];
  throw cause ? new Unreadable(cause) : error;
}

async function isInVault(db: Db, claim: Claim): Promise<boolean> {
  return (
    (await db.selectFrom("parts").select("position").where("file_id", "=", claim.id).executeTakeFirst()) !== undefined
  );
}
