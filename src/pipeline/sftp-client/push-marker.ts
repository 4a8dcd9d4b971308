// Writes the empty file that tells a partner that a pushed file is whole. A partner acts on each marker, so after an
// interruption it is written again only if the server shows that nobody has acted: it has the file, and no marker.
import type { PushOutcome } from "../../contract/delivery.js";
import { crashPoint } from "../../system/crash-points.js";
import { createFile, type PushFile } from "./push-steps.js";
import { refusalOf } from "./remote-refusal.js";
import type { RemoteServer } from "./remote-server.js";

export async function pushMarker(server: RemoteServer, file: PushFile, suffix: string): Promise<PushOutcome> {
  const path = file.remotePath + suffix;
  if (file.stage !== "placed") {
    const found = await server.sizeOf(path);
    if (typeof found === "number") return "confirmed";
    if (file.stage === "marker-open" || found === "hidden") return "unconfirmed";
    if (typeof (await server.sizeOf(file.remotePath)) !== "number") return "unconfirmed";
  }
  await file.saveStage("marking");
  crashPoint("push.marking");
  let refusal = await refusalOf(createFile(server, path));
  if (!refusal) {
    await file.saveStage("marker-open");
    refusal = await refusalOf(server.closeFile(path));
    crashPoint("push.marked");
  }
  if (!refusal || typeof (await server.sizeOf(path)) === "number") return "confirmed";
  await file.saveStage("placed");
  throw refusal;
}

/** The marker of an earlier file of this name would say that the next is whole while it is being written. */
export async function removeOldMarker(server: RemoteServer, path: string): Promise<void> {
  const refusal = await refusalOf(server.remove(path));
  if (refusal && typeof (await server.sizeOf(path)) === "number") throw refusal;
}
