// The entry point of a thread that judges the pieces of one document. An error ends it.
import { on } from "node:events";
import { parentPort } from "node:worker_threads";
import { checkAgainstSchema } from "./xml-schema.js";

export interface JudgeRequest {
  utf8: Uint8Array;
  schemaPath: string | undefined;
}

if (!parentPort) throw new Error("This module runs only as a thread.");
for await (const [{ utf8, schemaPath }] of on(parentPort, "message") as AsyncIterable<[JudgeRequest]>)
  parentPort.postMessage(await checkAgainstSchema(utf8, schemaPath));
