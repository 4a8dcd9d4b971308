// A check in the console is held for a while, so that its page can be reloaded and its files can be sent. Each has a
// folder among the temporary files, which every node can read. All in it is sealed.
import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Partner } from "../../../config/schema.js";
import { byArrival, listEntries } from "../../../contract/mailbox-walk.js";
import type { DryRun } from "../../../pipeline/processing/dry-run.js";
import { secretHash } from "../../../site/accounts/secrets.js";
import { Scratch } from "../../../store/scratch.js";
import { isTaken, verdictOf, type FileVerdict } from "../../../store/verdict.js";
import { randomId, writeWhole } from "../../../system/durable.js";
import { unlessMissing } from "../../../system/errors.js";
import type { RequestContext } from "../request-context.js";
import { checkSaved, saveUploads, type Uploads, type Verdict } from "./dry-run.js";

export const HELD_MINUTES = 30;
const HELD_MS = HELD_MINUTES * 60_000;
const HELD_PER_USER = 3;
const PREFIX = "check-";
const NOTE = "note";

export interface HeldCheck {
  id: string;
  partnerId: string;
  /** Below the inbox. For a batch, its own name. Blank if none was given. */
  folder: string;
  isBatch: boolean;
  files: DryRun["files"];
  result: Verdict;
  /** By the real clock. */
  expiresAt: number;
}

/** The user is part of the name, so nobody can reach another's check. */
const prefixOf = ({ actor }: RequestContext): string => `${PREFIX}${secretHash(actor).slice(0, 32)}-`;
const folderOf = (context: RequestContext, id: string): string =>
  join(context.web.hub.site.paths.scratch, prefixOf(context) + id);

/** `place` is called once the uploads have been read, since a chosen folder's name comes with them. */
export async function holdCheck(
  context: RequestContext,
  partner: Partner,
  uploads: Uploads,
  place: () => Pick<HeldCheck, "folder" | "isBatch">,
): Promise<string> {
  const { site, timers } = context.web.hub;
  const id = randomId();
  const scratch = new Scratch(site.paths.scratch, site.keyring, prefixOf(context) + id);
  try {
    const files = await saveUploads(context, scratch, uploads);
    const { folder, isBatch } = place();
    const result = await checkSaved(context, partner, { files, batchName: isBatch ? folder : undefined });
    const check: HeldCheck = {
      id,
      partnerId: partner.id,
      folder,
      isBatch,
      files,
      result,
      expiresAt: Date.now() + HELD_MS,
    };
    if (whyNotSendable(context, check)) await removeFiles(check);
    await writeWhole(join(folderOf(context, id), NOTE), [site.keyring.seal(check)], 0o600);
  } catch (error) {
    await scratch.remove();
    throw error;
  }
  timers.set(PREFIX + id, HELD_MS, () => void scratch.remove().catch(() => undefined));
  await removeOld(context);
  return id;
}

export async function heldCheck(context: RequestContext, id: string): Promise<HeldCheck | undefined> {
  const note = /^\w{1,32}$/.test(id) && (await unlessMissing(readFile(join(folderOf(context, id), NOTE))));
  const check = note ? (context.keyring.unseal(note) as HeldCheck) : undefined;
  const isVisible = check && (context.partner?.id ?? check.partnerId) === check.partnerId;
  return isVisible && check.expiresAt > Date.now() ? check : undefined;
}

export async function removeCheck(context: RequestContext, { id }: HeldCheck): Promise<void> {
  await rm(folderOf(context, id), { recursive: true, force: true });
}

/** What the file's page would say. */
export function verdictOfCheck({ verdict, counts }: Verdict): FileVerdict | null {
  const status = verdict === "rejected" ? "rejected" : "processed";
  return verdictOf({ direction: "in", status, ...counts, has_errors: Number(verdict !== "accepted") });
}

export function whyNotSendable({ role }: RequestContext, { result, isBatch, folder }: HeldCheck): string | undefined {
  if (role !== "partner" && role !== "operator") return `The role ${role} cannot send files.`;
  if (!isTaken(verdictOfCheck(result))) return "The hub would accept nothing of it. Fix it, and check it again.";
  return isBatch && folder === "" ? "To send this batch, check it again with its folder's name." : undefined;
}

async function removeFiles({ files }: HeldCheck): Promise<void> {
  for (const { path } of files) await rm(path, { force: true });
}

/** Bounds the disk that one user can fill, and clears what a node that has stopped was holding. */
async function removeOld(context: RequestContext): Promise<void> {
  const { scratch } = context.web.hub.site.paths;
  const all = await listEntries(scratch, {}, (names) => names.filter((name) => name.startsWith(PREFIX)));
  const own = all.filter(({ name }) => name.startsWith(prefixOf(context))).sort(byArrival);
  const expired = all.filter(({ stats }) => Date.now() - Number(stats.ctimeMs) > HELD_MS);
  for (const { name } of [...own.slice(0, -HELD_PER_USER), ...expired])
    await rm(join(scratch, name), { recursive: true, force: true });
}
