// What the two ways of pushing share: with a rename (push-file.ts), and without (push-in-place.ts).
import { posix } from "node:path";
import type { PushStage } from "../../contract/delivery.js";
import { RetryableError } from "../../system/errors.js";
import { refusalOf, RemoteRefusal } from "./remote-refusal.js";
import type { RemoteServer, RemoteSize } from "./remote-server.js";

export interface PushFile {
  localPath: string;
  remotePath: string;
  temporarySuffix: string;
  /** Makes the file's folder where the server lacks it. */
  makesFolder?: boolean;
  /** Compares the content, and not only the size. */
  readBack?: boolean;
  /** Leaves alone a file that has the final name. */
  neverReplace?: boolean;
  /** Follows the message of a refused rename. */
  renameAdvice?: string;
  stage: PushStage | undefined;
  /** Must survive a crash. */
  saveStage(stage: PushStage | undefined): Promise<void>;
}

/** Another file took the final name during the upload. Nothing was delivered. */
export class NameTaken extends RetryableError {}

export async function createFile(
  server: RemoteServer,
  path: string,
  { makesFolder = false, mayRemove = true } = {},
): Promise<void> {
  const refusal = await refusalOf(server.create(path));
  if (!refusal) return;
  // Either the folder is missing, or the server overwrites nothing and has what an earlier attempt left.
  if (makesFolder) {
    const noFolder = await refusalOf(server.makeFolder(posix.dirname(path)));
    if (!noFolder) return server.create(path);
    if (refusal.kind === "missing") throw noFolder;
  }
  if (!mayRemove || (await refusalOf(server.remove(path)))) throw refusal;
  await server.create(path);
}

/**
 * Returns what is wrong with an upload, or the refusal to read it back. Some servers misreport sizes, so the content
 * decides wherever it can be read.
 */
export async function verifyUpload(
  server: RemoteServer,
  { localPath, readBack }: PushFile,
  { path, size, arrived }: { path: string; size: number; arrived: RemoteSize },
): Promise<RetryableError | undefined> {
  const isOtherSize = typeof arrived === "number" && arrived !== size;
  if (!isOtherSize && !readBack) return undefined;
  try {
    if (await server.matches(path, localPath)) return undefined;
  } catch (error) {
    if (!(error instanceof RemoteRefusal)) throw error;
    if (!isOtherSize) return error;
  }
  const found = isOtherSize ? `has ${arrived} of the file's ${size} bytes` : "has other content than was sent";
  return new RetryableError(
    `${server.address} accepted every write, and then ${found}. The file was not put in place.`,
  );
}

/** Whether a far file is a local one, or its first `length` bytes. It is `undefined` if the server will not show it. */
export async function hasContent(
  server: RemoteServer,
  { remotePath, localPath }: Pick<PushFile, "remotePath" | "localPath">,
  length?: number,
): Promise<boolean | undefined> {
  try {
    return await server.matches(remotePath, localPath, length);
  } catch (error) {
    if (error instanceof RemoteRefusal) return undefined;
    throw error;
  }
}
