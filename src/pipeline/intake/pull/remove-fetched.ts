// `after: delete` and `after: move`. SFTP cannot remove a file on condition that it is unchanged, so each removal
// follows a look at the file as closely as it can.
import { posix } from "node:path";
import { movedTo } from "../../../config/pull.js";
import { freeName } from "../../../contract/output-names.js";
import { addTimelineEvent } from "../../../contract/file-events.js";
import { forgetFiles, markUnseen, type KnownFile } from "../../../store/pulled-files.js";
import { toDbTime } from "../../../system/clock.js";
import { crashPoint } from "../../../system/crash-points.js";
import { refusalOf } from "../../sftp-client/remote-refusal.js";
import { FileFault, isAboutOneFile } from "./download.js";
import { versionOf, type FarEntry, type FarFolder } from "./far-folder.js";
import type { PullContext } from "./pull-context.js";

/** What is known of the far files of one arrival. */
export type FarCopy = [KnownFile, ...KnownFile[]];

/**
 * Deletes or moves the far copy of an arrival that is in the vault. If its bytes are not those that were fetched, it
 * is forgotten instead, so that it is fetched as a new file.
 */
export async function removeFetched(
  context: PullContext,
  copy: FarCopy,
  { isJustFetched }: { isJustFetched: boolean },
): Promise<"removed" | "replaced" | "left"> {
  const { far, leased, partner, clock } = context;
  const [{ file_id, batch_folder }] = copy;
  const folder = batch_folder === null ? undefined : await contentsOf(far, batch_folder);
  const files = copy.filter(({ sha256 }) => sha256 !== null);
  const versions = new Map(files.map(({ name, version }) => [name, version]));
  const isOurs = (entry: FarEntry): boolean => entry.kind !== "file" || versions.get(entry.name) === versionOf(entry);
  // The partner is preparing the folder again, and may count on the files that are there.
  const isReused = folder !== undefined && !folder.every(isOurs);
  if (!isJustFetched && !isReused && !(await hasSameBytes(context, files))) {
    await leased.db.transaction().execute((db) => forgetFiles(db, partner.id, copy));
    return "replaced";
  }

  // If the answer is lost, a later file of this name and these bytes may be a new one.
  await leased.db.transaction().execute((db) => markUnseen(db, partner.id, copy, toDbTime(clock.now())));
  crashPoint("pull.noted");
  const gone = new Set<KnownFile>();
  const remove = async (file: KnownFile): Promise<void> => {
    if (await removeIfUnchanged(far, file)) gone.add(file);
    crashPoint("pull.removed");
  };
  let fault: Error | undefined;
  try {
    // The trigger goes first, so that it never closes half a batch, or the partner's next one.
    for (const trigger of copy.filter(({ sha256 }) => sha256 === null)) await remove(trigger);
    if (batch_folder !== null && folder && !isReused && far.pull.after === "move") await move(far, batch_folder);
    for (const file of isReused ? [] : files) await remove(file);
    if (batch_folder !== null && folder && !isReused && far.pull.after === "delete")
      await removeFolders(far, batch_folder, folder);
  } catch (error) {
    if (!isAboutOneFile(error)) throw error;
    fault = error;
  }

  const left = copy.filter((file) => !gone.has(file));
  await leased.db.transaction().execute(async (db) => {
    await forgetFiles(db, partner.id, [...gone]);
    await markUnseen(db, partner.id, left, null);
    if (left.length > 0) return;
    const detail = far.pull.after === "move" ? `Moved to ${movedTo(far.pull)}` : "Deleted";
    await addTimelineEvent(db, { file_id, event: "Removed from the server", detail, staff_only: 0 }, clock.now());
  });
  if (fault) throw fault;
  return left.length > 0 ? "left" : "removed";
}

/** Returns `undefined` if the folder has gone. */
async function contentsOf(far: FarFolder, name: string): Promise<FarEntry[] | undefined> {
  if ((await far.server.stat(far.pathOf(name)))?.kind !== "folder") return undefined;
  const folder: Pick<FarEntry, "name" | "fault"> = { name };
  const entries = await far.walk(folder);
  const fault = [folder, ...entries].find((entry) => entry.fault)?.fault;
  if (fault) throw new FileFault(fault);
  return entries;
}

/** A time has whole seconds, and a sender may set it. So after any delay, only the bytes prove that a file is the same. */
async function hasSameBytes({ far, leased }: PullContext, files: KnownFile[]): Promise<boolean> {
  for (const { name, version, sha256 } of files) {
    if ((await far.currentVersion(name, version)) !== version) continue;
    const digest = await far.server.digestOf(far.pathOf(name), leased.site.config.limits.uploadBytes);
    if (digest === "too-large" || digest.sha256 !== sha256) return false;
  }
  return true;
}

/** Returns whether the name is free. A file that has changed stays, for the next pull to judge. */
async function removeIfUnchanged(far: FarFolder, { name, version }: KnownFile): Promise<boolean> {
  let [found, target] = [await far.currentVersion(name, version), ""];
  if (found === version && far.pull.after === "move")
    [target, found] = [await freePlace(far, name), await far.currentVersion(name, version)];
  if (found !== version) return found === undefined;
  const path = far.pathOf(name);
  const refusal = await refusalOf(target ? far.server.rename(path, target, { ifFree: true }) : far.server.remove(path));
  // A server may refuse because another reader was quicker, or agree and do nothing.
  if ((await far.currentVersion(name, version)) !== version) return true;
  throw refusal ?? new FileFault(`The server agreed to ${far.pull.after} ${path}, and still has it.`);
}

async function move(far: FarFolder, name: string): Promise<void> {
  await far.server.rename(far.pathOf(name), await freePlace(far, name), { ifFree: true });
}

/** Some servers' rename replaces a file, so a name that is taken gets a number. */
async function freePlace({ server, pull }: FarFolder, name: string): Promise<string> {
  const wanted = posix.join(movedTo(pull), name);
  if (!(await server.stat(posix.dirname(wanted)))) await server.makeFolder(posix.dirname(wanted));
  const free = await freeName(wanted, async (path) => (await server.stat(path)) !== undefined);
  if (free !== wanted && (await server.realPath(movedTo(pull))) === (await server.realPath(pull.folder)))
    throw new FileFault("pull.moveTo is the same folder as pull.folder.");
  return free;
}

/** An empty folder does no harm, so a refusal is ignored. */
async function removeFolders(far: FarFolder, top: string, entries: FarEntry[]): Promise<void> {
  const folders = [top, ...entries.flatMap(({ name, kind }) => (kind === "folder" ? name : []))];
  for (const name of folders.sort((a, b) => b.length - a.length))
    await refusalOf(far.server.removeFolder(far.pathOf(name)));
}
