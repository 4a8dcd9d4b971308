import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { Refusal } from "../system/errors.js";
import { THREAD_ARGUMENTS } from "../system/thread-arguments.js";
import type { JudgeReply, JudgeRequest } from "./xml-judge-thread.js";
import type { SchemaFault } from "./xml-schema.js";

export interface XmlLimits {
  xmlBytes: number;
  xmlDepth: number;
}

/** libxml2 takes ten times a document's size, and WebAssembly gives memory back only when its thread ends. */
const OWN_THREAD_BYTES = 4 << 20;

/** Has libxml2 judge a document. It refuses one that is not well-formed, and gives the ways in which it breaks the XSD. */
export async function judgeXml(text: string, schemaPath: string, maxDepth: number): Promise<SchemaFault[]> {
  const utf8 = new TextEncoder().encode(text);
  if (utf8.length >= OWN_THREAD_BYTES) return judgeInThread({ utf8, schemaPath, maxDepth });
  const { checkAgainstSchema } = await import("./xml-schema.js");
  return checkAgainstSchema(utf8, schemaPath, maxDepth);
}

async function judgeInThread(request: JudgeRequest): Promise<SchemaFault[]> {
  const thread = new Worker(new URL("./xml-judge-thread.js", import.meta.url), {
    execArgv: THREAD_ARGUMENTS,
    workerData: request,
    transferList: [request.utf8.buffer],
  });
  let reply: JudgeReply | undefined;
  thread.on("message", (message: JudgeReply) => (reply = message));
  // Its memory is free before the reading begins.
  await once(thread, "exit");
  if (!reply) throw new Error("libxml2's thread ended without a verdict.");
  if ("faults" in reply) return reply.faults;
  throw new Refusal(reply.code, reply.message, reply.line);
}
