// The entry point of a thread that validates the pieces of one document. An error ends the thread.
import { on } from "node:events";
import { parentPort } from "node:worker_threads";
import { checkAgainstSchema } from "./schema.js";

export interface ValidationRequest {
  utf8: Uint8Array<ArrayBuffer>;
  schemaPath: string | undefined;
}

if (!parentPort) throw new Error("This module runs only as a thread.");
for await (const [{ utf8, schemaPath }] of on(parentPort, "message") as AsyncIterable<[ValidationRequest]>)
  // Transferring the buffer back frees it at once. This thread allocates too little to trigger garbage collection.
  parentPort.postMessage(await checkAgainstSchema(utf8, schemaPath), [utf8.buffer]);
