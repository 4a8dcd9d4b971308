// How a file appears once on another server. It is uploaded under a temporary name, the caller notes that it is
// uploaded, and then it is renamed. After a break, the note and the temporary file tell the cases apart: no note,
// upload it again; note and file, rename it; note and no file, the rename has happened.
import { stat } from "node:fs/promises";
import { crashPoint } from "../system/crash-points.js";
import { UserError } from "../system/errors.js";
import { RemoteRefusal } from "./remote-refusal.js";
import type { RemoteServer } from "./remote-server.js";

export interface Parcel {
  localPath: string;
  remotePath: string;
  temporarySuffix: string;
  uploaded: boolean;
  /** Must last through a crash. */
  noteUploaded(uploaded: boolean): Promise<void>;
}

/**
 * `unconfirmed` means that the rename's answer was lost and neither name is there now. Most likely the receiver has
 * taken the file, so it is not sent again; but the receiver may also have cleared away the temporary file.
 */
export async function handOver(server: RemoteServer, parcel: Parcel): Promise<"confirmed" | "unconfirmed"> {
  const { localPath, remotePath, temporarySuffix } = parcel;
  const temporaryPath = remotePath + temporarySuffix;
  const { size } = await stat(localPath);
  const left = parcel.uploaded ? await server.sizeOf(temporaryPath) : undefined;
  if (left === "missing") return (await server.sizeOf(remotePath)) === size ? "confirmed" : "unconfirmed";

  if (left !== size && left !== "hidden") {
    if (parcel.uploaded) await parcel.noteUploaded(false);
    await server.upload(localPath, temporaryPath);
    const arrived = await server.sizeOf(temporaryPath);
    if (arrived !== size && arrived !== "hidden") {
      throw new UserError(
        `An upload to ${server.address} was not whole once it had been closed. The server must leave ${temporarySuffix} files alone.`,
      );
    }
    crashPoint("push.uploaded");
    await parcel.noteUploaded(true);
    crashPoint("push.noted");
  }
  try {
    await server.rename(temporaryPath, remotePath);
  } catch (error) {
    if (!(error instanceof RemoteRefusal)) throw error;
    if (left === "hidden" && error.isMissing) return "unconfirmed";
    await parcel.noteUploaded(false);
    throw error;
  }
  crashPoint("push.renamed");
  return "confirmed";
}
