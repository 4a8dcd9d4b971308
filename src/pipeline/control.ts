// How a command hands its work to the running daemon: one line of JSON each way, on loopback. The port and a token are
// in a file that only the site's owner can read. (A Unix socket's path is limited to about 100 bytes, a site's is not.)
import { randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { readFile, rm } from "node:fs/promises";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import { z } from "zod";
import type { SitePaths } from "../config/paths.js";
import type { ReversalJson } from "../store/reversals.js";
import type { FileRow } from "../store/tables.js";
import { writeWhole } from "../system/durable.js";
import { messageOf, unlessMissing, UserError } from "../system/errors.js";

const MAX_REQUEST_BYTES = 1 << 20;

const action = z.object({ id: z.string(), name: z.string(), input: z.unknown(), actor: z.string() });
const arrival = z.object({ arrival: z.string() });
const preview = z.object({ previewReversal: z.string() });
const removal = z.object({ requestId: z.string(), retire: z.string(), actor: z.string(), force: z.boolean() });
const requestSchema = z.object({
  work: z.union([z.string(), action, arrival, preview, removal]),
  clockOffsetMs: z.number().optional(),
});
export type ControlRequest = z.infer<typeof requestSchema>;

/** `sweep`, `snapshot`, `reload`, `owners`, a job, an action, a waiting arrival, a reversal's preview, or a removal. */
export type Work = ControlRequest["work"];

export interface RunReport {
  /** The files that were received, sent or waiting. */
  files: FileRow[];
  /** Work that failed, and that is still to be done. */
  faults: string[];
  /** After a job: those of `faults` that are not its own, nor in the way of its outputs. */
  otherFaults?: string[];
  /** After a job: whether it reported a cut-off. */
  wasDue?: boolean;
  /** What an action or a job did, or where a snapshot is. */
  message?: string;
  /** After the preview of a reversal. */
  reversal?: ReversalJson;
}

type Reply = { report: RunReport } | { error: string };

export async function serveControl(
  paths: SitePaths,
  handle: (request: ControlRequest) => Promise<RunReport>,
): Promise<{ close(): Promise<void> }> {
  const token = randomBytes(32).toString("hex");
  const answer = async (socket: Socket): Promise<void> => {
    socket.setTimeout(10_000, () => socket.destroy());
    const line = await readLine(socket, MAX_REQUEST_BYTES);
    const given = Buffer.from(line.slice(0, token.length));
    if (given.length !== token.length || !timingSafeEqual(given, Buffer.from(token))) return void socket.destroy();
    socket.setTimeout(0);
    const reply: Reply = await handle(requestSchema.parse(JSON.parse(line.slice(token.length)))).then(
      (report) => ({ report }),
      (error: unknown) => ({
        error: error instanceof UserError ? error.message : `The daemon could not run the command: ${messageOf(error)}`,
      }),
    );
    socket.end(`${JSON.stringify(reply)}\n`);
  };
  const server = createServer((socket) => {
    socket.on("error", () => socket.destroy());
    answer(socket).catch(() => socket.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  await writeWhole(paths.control, [Buffer.from(JSON.stringify({ port, token }))], 0o600);
  return {
    async close() {
      server.close();
      await rm(paths.control, { force: true });
    },
  };
}

/** Returns `undefined` if no daemon answers. Any request is safe to repeat, so the caller may try again. */
export async function askDaemon(paths: SitePaths, request: ControlRequest): Promise<RunReport | undefined> {
  const text = await unlessMissing(readFile(paths.control, "utf8"));
  if (text === undefined) return undefined;
  const { port, token } = JSON.parse(text) as { port: number; token: string };
  const socket = connect(port, "127.0.0.1");
  socket.write(`${token}${JSON.stringify(request)}\n`);
  const line = await readLine(socket, Infinity).catch(() => undefined);
  socket.destroy();
  if (line === undefined) return undefined;
  const reply = JSON.parse(line) as Reply;
  if ("error" in reply) throw new UserError(reply.error);
  return reply.report;
}

function readLine(socket: Socket, maxLength: number): Promise<string> {
  return new Promise((resolve, reject) => {
    let text = "";
    socket.setEncoding("utf8").on("data", (chunk: string) => {
      text += chunk;
      if (text.endsWith("\n")) resolve(text);
      else if (text.length > maxLength) socket.destroy();
    });
    socket.on("error", reject).on("close", () => reject(new Error("The connection closed.")));
  });
}
