// The entry point of a thread that judges one document and ends.
import { parentPort, workerData } from "node:worker_threads";
import { Refusal } from "../system/errors.js";
import { checkAgainstSchema, type SchemaFault } from "./xml-schema.js";

export interface JudgeRequest {
  utf8: Uint8Array<ArrayBuffer>;
  schemaPath: string;
  maxDepth: number;
}

/** A refusal crosses threads as data, since cloning it would drop its code. */
export type JudgeReply = { faults: SchemaFault[] } | Pick<Refusal, "code" | "message" | "line">;

function judge({ utf8, schemaPath, maxDepth }: JudgeRequest): JudgeReply {
  try {
    return { faults: checkAgainstSchema(utf8, schemaPath, maxDepth) };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { code: error.code, message: error.message, line: error.line };
  }
}

parentPort?.postMessage(judge(workerData as JudgeRequest));
