import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { formatSize, readAll, type Source } from "../system/bytes.js";
import { Refusal } from "../system/errors.js";
import { THREAD_ARGUMENTS } from "../system/thread-arguments.js";
import type { JudgeReply, JudgeRequest } from "./xml-judge-thread.js";
import type { SchemaFault } from "./xml-schema.js";
import { decodeXml, type XmlText } from "./xml-text.js";

export interface XmlLimits {
  xmlBytes: number;
  xmlDepth: number;
}

/** libxml2 takes ten times a document's size, and WebAssembly gives memory back only when its thread ends. */
const OWN_THREAD_BYTES = 4 << 20;

/** Has libxml2 judge a document. It refuses one that is not well-formed, and gives the ways in which it breaks the XSD. */
export async function judgeXml(
  source: Source,
  schemaPath: string,
  limits: XmlLimits,
): Promise<XmlText & { faults: SchemaFault[] }> {
  if (source.size > limits.xmlBytes) {
    const limit = formatSize(limits.xmlBytes);
    throw new Refusal("TOO_LARGE", `The document passes the limit of ${limit} (limits.xmlBytes). Split it.`);
  }
  const { text, encoding } = decodeXml(await readAll(source.read()));
  refuseDoctype(text);
  const request = { utf8: new TextEncoder().encode(text), schemaPath, maxDepth: limits.xmlDepth };
  if (source.size >= OWN_THREAD_BYTES) return { text, encoding, faults: await judgeInThread(request) };
  const { checkAgainstSchema } = await import("./xml-schema.js");
  return { text, encoding, faults: checkAgainstSchema(request.utf8, schemaPath, request.maxDepth) };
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

function refuseDoctype(text: string): void {
  // Steps over the comments and instructions that may come before the root element.
  const markup = /<!--[^]*?(?:-->|$)|<\?[^]*?(?:\?>|$)|<(!DOCTYPE)?/gi;
  for (const { 0: found, 1: doctype, index } of text.matchAll(markup)) {
    if (found === "<") return;
    if (!doctype) continue;
    const line = text.slice(0, index).split("\n").length;
    throw new Refusal("XML_SYNTAX", "The document has a DOCTYPE, which is not allowed. Leave it out.", line);
  }
}
