import { dirname, join } from "node:path";
import type { Limits } from "../../../config/schema.js";
import { makeFolder, syncFolder } from "../../../system/durable.js";
import { RemoteRefusal } from "../../sftp-client/remote-refusal.js";
import { versionOf, type FarEntry, type FarFolder } from "./far-folder.js";
import { excessOf, filesOf, overLimit, type FarBatch } from "./plan.js";

/** Concerns one file, so the pull goes on with the others. */
export class FileFault extends Error {}

export function isAboutOneFile(error: unknown): error is Error {
  return error instanceof FileFault || error instanceof RemoteRefusal;
}

/** Downloads a batch's files to their names below `staging`. Returns false if the batch changed meanwhile. */
export async function downloadBatch(
  far: FarFolder,
  batch: FarBatch,
  staging: string,
  limits: Limits,
): Promise<boolean> {
  const received: FarEntry[] = [];
  for (const { name, isFolder, files } of batch.arrivals) {
    if (isFolder) await makeFolder(join(staging, name));
    for (const file of files) {
      const size = await downloadFile(far, file, join(staging, file.name), limits);
      if (size === undefined) return false;
      received.push({ ...file, size });
      // The plan could not check a size that the server did not give.
      const excess = file.size === undefined && excessOf({ arrivals: [{ name, isFolder, files: received }] }, limits);
      if (excess) throw new FileFault(excess);
    }
  }
  // Each file was checked after its own download, but an early one may have changed during a later one.
  const all = filesOf(batch);
  for (const file of all.length > 1 ? all : []) if ((await stateOf(far, file)) === "changed") return false;
  for (const folder of new Set(received.map(({ name }) => dirname(join(staging, name))))) await syncFolder(folder);
  return true;
}

/** Returns its size, or `undefined` if the file changed, or went away before all of it had come. */
async function downloadFile(
  far: FarFolder,
  file: FarEntry,
  localPath: string,
  limits: Limits,
): Promise<number | undefined> {
  await makeFolder(dirname(localPath));
  const maxBytes = file.size ?? limits.uploadBytes;
  const result = await far.server.download(far.pathOf(file.name), localPath, maxBytes).catch((error: unknown) => {
    if (error instanceof RemoteRefusal) return error;
    throw error;
  });
  const state = await stateOf(far, file);
  if (state === "changed") return undefined;
  const size = typeof result === "number" ? result : undefined;
  // It may have gone: some servers remove a file once it has been read, and then ours is the only copy.
  if (size !== undefined && size === (file.size ?? size)) return size;
  if (state === "gone") return undefined;
  if (result instanceof RemoteRefusal) throw result;
  if (file.size === undefined) throw new FileFault(overLimit("uploadBytes", limits));
  throw new FileFault(`The server lists ${file.size} bytes, and sends ${size ?? "more"}.`);
}

async function stateOf(far: FarFolder, file: FarEntry): Promise<"same" | "changed" | "gone"> {
  const version = await far.currentVersion(file.name, versionOf(file));
  return version === undefined ? "gone" : version === versionOf(file) ? "same" : "changed";
}
