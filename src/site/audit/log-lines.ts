// A line of the access log is a JSON object whose last two members are `position` and `chain`. The hash covers the
// line's exact text before `chain`, and the hash of the line before it.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import type { Keyring } from "../../crypto/keyring.js";
import type { LogHead } from "../../store/access-log-heads.js";
import type { ChainEnd } from "../../store/signed-facts.js";

const CHAINED = /^(\{.*"position":(\d{1,15})),"chain":"([\w-]{43})"\}$/s;

export interface ChainedLine extends ChainEnd {
  body: string;
}

/** What the first chained line follows. It has the file's name, so that one day cannot stand in for another. */
export function startOfLog(keyring: Keyring, name: string, older?: LogHead["older"]): LogHead {
  return { position: 0, chain: keyring.auditHash("log", name, older?.sha256 ?? ""), older };
}

export function lineHash(keyring: Keyring, previous: string, body: string): string {
  return keyring.auditHash("line", previous, body);
}

export function chainLine(keyring: Keyring, previous: ChainEnd, entry: object): ChainEnd & { text: string } {
  const position = previous.position + 1;
  const body = JSON.stringify({ ...entry, position }).slice(0, -1);
  const chain = lineHash(keyring, previous.chain, body);
  return { position, chain, text: `${body},"chain":"${chain}"}\n` };
}

export function parseChained(text: string): ChainedLine | undefined {
  const [, body, position, chain] = CHAINED.exec(text) ?? [];
  return body && chain ? { body, position: Number(position), chain } : undefined;
}

/** Only the last line can lack its end. Unlike the readers of partners' files, this forgives nothing. */
export async function* exactLines(path: string, start = 0): AsyncGenerator<{ text: string; isEnded: boolean }> {
  let rest = "";
  for await (const chunk of createReadStream(path, { start, encoding: "utf8" }) as AsyncIterable<string>) {
    const lines = chunk.split("\n");
    lines[0] = rest + (lines[0] ?? "");
    rest = lines.pop() ?? "";
    for (const text of lines) yield { text, isEnded: true };
  }
  if (rest) yield { text: rest, isEnded: false };
}

interface Digest {
  bytes: number;
  sha256: string;
  lineEnds: number;
  /** The last of these lines lacks its end. */
  isUnfinished: boolean;
}

/** Of the file's first `limit` bytes, or of as many as it has. */
export async function digestOf(path: string, limit = Infinity): Promise<Digest> {
  const hash = createHash("sha256");
  let [bytes, lineEnds, isUnfinished] = [0, 0, false];
  for await (const chunk of limit === 0 ? [] : (createReadStream(path, { end: limit - 1 }) as AsyncIterable<Buffer>)) {
    hash.update(chunk);
    bytes += chunk.length;
    isUnfinished = chunk.at(-1) !== 0x0a;
    for (let at = chunk.indexOf("\n"); at >= 0; at = chunk.indexOf("\n", at + 1)) lineEnds++;
  }
  return { bytes, sha256: hash.digest("hex"), lineEnds, isUnfinished };
}

/** An empty file counts, since a node may have just made it. */
export async function startsChained(path: string): Promise<boolean> {
  for await (const { text } of exactLines(path)) return parseChained(text) !== undefined;
  return true;
}
