// Pushes to a server that allows no rename: the file is written under its final name.
//
// It can be taken as soon as its last byte is there, so that byte is held back until the stage `closing` is saved.
// Before that stage the partner can have only a part, and the file is sent again. From it on, the file is sent again
// only if a part of it is found on the server. So the partner never gets the whole file twice.
import { stat } from "node:fs/promises";
import type { PushOutcome } from "../../contract/delivery.js";
import { crashPoint } from "../../system/crash-points.js";
import { createFile, hasContent, verifyUpload, type PushFile } from "./push-steps.js";
import { refusalOf, RemoteRefusal } from "./remote-refusal.js";
import type { RemoteServer, RemoteSize } from "./remote-server.js";

/** What an interrupted push has left under its name. `other` is a file that it did not write. */
export type Leftover = "whole" | "part" | "other" | Exclude<RemoteSize, number>;

export interface InPlaceFile extends PushFile {
  /** Called if a part of the file was on the server, and may have been taken. */
  partMayBeTaken(): Promise<void>;
}

export async function pushInPlace(server: RemoteServer, file: InPlaceFile): Promise<PushOutcome> {
  const { remotePath: path, localPath, makesFolder, neverReplace } = file;
  const { size } = await stat(localPath);
  // An empty file is whole as soon as it exists.
  await file.saveStage(size === 0 ? "closing" : "writing");
  const refusal = await refusalOf(createFile(server, path, { makesFolder, mayRemove: !neverReplace }));
  if (refusal) {
    await file.saveStage(file.stage && "writing");
    throw refusal;
  }
  try {
    if (size > 1) await server.write(path, localPath, { start: 0, end: size - 2 });
    crashPoint("push.partial");
    await file.saveStage("closing");
    if (size > 0) await server.write(path, localPath, { start: size - 1, end: size - 1 });
    crashPoint("push.written");
    await server.sync(path);
    await server.closeFile(path);
  } catch (error) {
    if (error instanceof RemoteRefusal) await abandon(server, file);
    throw error;
  }
  crashPoint("push.uploaded");
  const mismatch = await verifyUpload(server, file, { path, size, arrived: await server.sizeOf(path) });
  if (!mismatch) return "confirmed";
  if (mismatch instanceof RemoteRefusal) return "unconfirmed";
  await abandon(server, file);
  throw mismatch;
}

/** Resumes an interrupted push. Returns `undefined` if the file must be sent again, and the name is not in use by it. */
export async function resumeInPlace(server: RemoteServer, file: InPlaceFile): Promise<PushOutcome | undefined> {
  const left = await leftoverOf(server, file);
  // At the stage `writing`, a whole file is an earlier one with the same bytes, or one whose close was refused.
  if (file.stage !== "writing" && left !== "part") return left === "whole" ? "confirmed" : "unconfirmed";
  const isOurs = left === "part" || left === "whole";
  if (!isOurs) await file.partMayBeTaken();
  if (isOurs && (await refusalOf(server.remove(file.remotePath)))) return pushInPlace(server, file);
  await file.saveStage(undefined);
  return undefined;
}

export async function leftoverOf(
  server: RemoteServer,
  file: Pick<PushFile, "remotePath" | "localPath" | "stage">,
): Promise<Leftover> {
  const found = await server.sizeOf(file.remotePath);
  if (typeof found !== "number") return found;
  const { size } = await stat(file.localPath);
  if (found > size) return "other";
  // If it cannot be read, the size decides, except in a restored site, which cannot know what has happened since.
  if (!((await hasContent(server, file, found)) ?? file.stage !== "unknown")) return "other";
  return found === size ? "whole" : "part";
}

/** If the file cannot be removed, its stage tells the next try that the name is its own. */
async function abandon(server: RemoteServer, file: InPlaceFile): Promise<void> {
  await file.saveStage("writing");
  if (!(await refusalOf(server.remove(file.remotePath)))) await file.saveStage(undefined);
}
