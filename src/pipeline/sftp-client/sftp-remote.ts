import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { stat as localStat } from "node:fs/promises";
import { posix } from "node:path";
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import ssh2, { type SFTPWrapper, type Stats } from "ssh2";
import type { Measured } from "../../system/bytes.js";
import { writeSynced } from "../../system/durable.js";
import { codeOf, messageOf, RetryableError } from "../../system/errors.js";
import { printable } from "../../system/text.js";
import { readAhead } from "./read-ahead.js";
import { describeEntry, oldestFirst, statsOf, type ListedEntry } from "./remote-entries.js";
import type { RemoteSession } from "./remote-login.js";
import { refusalOf, RemoteRefusal, type RefusalKind } from "./remote-refusal.js";
import type { RemoteEntry, RemoteServer, RemoteSize, RemoteStats } from "./remote-server.js";
import { maxReadBytes, readWithoutCopy } from "./ssh2-workarounds.js";

const STATUS = ssh2.utils.sftp.STATUS_CODE;
const END_OF_FOLDER: number = STATUS.EOF;

/** Every server takes a write of this size, and ssh2 sends it as one request. */
const WRITE_BYTES = 31 * 1024;
const WRITES_IN_FLIGHT = 64;
/** ssh2 takes no reply over 256 KiB, whatever limit a server announces. */
const MAX_READ_BYTES = 252 * 1024;
/** A listing is held in memory, and a faulty server may never end one. */
const MAX_ENTRIES = 500_000;
const MAX_QUOTED_CHARACTERS = 200;

const REFUSALS: Record<number, [RefusalKind, string] | undefined> = {
  [STATUS.NO_SUCH_FILE]: ["missing", "there is no such file or folder"],
  [STATUS.PERMISSION_DENIED]: ["unavailable", "permission is denied"],
  [STATUS.FAILURE]: ["failure", "it reports a failure, such as a full disk"],
  [STATUS.BAD_MESSAGE]: ["unavailable", "it calls the request invalid"],
  [STATUS.OP_UNSUPPORTED]: ["unavailable", "it does not support that"],
};

/** A gateway answers so when it has lost the server behind it, which may have carried out the request. */
const OUTCOME_UNKNOWN: number[] = [STATUS.NO_CONNECTION, STATUS.CONNECTION_LOST];

/**
 * Transfers go request by request. The library's `put` loses a refused write, sends a mode, and closes unasked. Its `get`
 * waits for ever for a handle that was not given.
 */
export class SftpRemote implements RemoteServer {
  readonly address: string;
  private readonly sftp: SFTPWrapper;
  private readonly handles = new Map<string, Buffer>();

  constructor(private readonly session: RemoteSession) {
    this.address = session.address;
    this.sftp = session.sftp;
  }

  get isOpen(): boolean {
    return this.session.endedBy() === undefined;
  }

  async list(folder: string): Promise<RemoteEntry[]> {
    const entries: RemoteEntry[] = [];
    for (const listed of await this.readFolder(folder)) {
      const name = listed.filename;
      entries.push({ name, ...(await describeEntry(listed, () => this.statIfAllowed(posix.join(folder, name)))) });
    }
    return entries.sort(oldestFirst);
  }

  async stat(path: string): Promise<RemoteStats | undefined> {
    // The library's own stat reports any failure as a missing file, which to a push would mean "delivered".
    const stat = promisify<string, Stats | undefined>(this.sftp.stat.bind(this.sftp));
    const asked = this.ask(`look at ${path}`, () => stat(path));
    if (await refusalOf(asked, "missing")) return undefined;
    // A server may answer with a bare "OK".
    return statsOf((await asked) ?? {});
  }

  async sizeOf(path: string): Promise<RemoteSize> {
    const asked = this.stat(path);
    if (await refusalOf(asked)) return "hidden";
    const stats = await asked;
    if (!stats) return "missing";
    return stats.kind === "file" ? (stats.size ?? "hidden") : "hidden";
  }

  async realPath(path: string): Promise<string> {
    const realPath = promisify<string, string | undefined>(this.sftp.realpath.bind(this.sftp));
    return (await this.ask(`look at ${path}`, () => realPath(path))) ?? path;
  }

  download(path: string, localPath: string, maxBytes = Infinity): Promise<number | "too-large"> {
    return consumeUpTo(this.contentOf(path), maxBytes, (bytes) => writeSynced(localPath, bytes, 0o600));
  }

  async digestOf(path: string, maxBytes = Infinity): Promise<Measured | "too-large"> {
    const hash = createHash("sha256");
    const size = await consumeUpTo(this.contentOf(path), maxBytes, (bytes) => pipeline(bytes, hash));
    return size === "too-large" ? size : { size, sha256: hash.digest("hex") };
  }

  async matches(path: string, localPath: string, length?: number): Promise<boolean> {
    const theirs = await this.digestOf(path, length ?? (await localStat(localPath)).size);
    if (theirs === "too-large") return false;
    const ours = createHash("sha256");
    if (length !== 0) await pipeline(createReadStream(localPath, { end: (length ?? Infinity) - 1 }), ours);
    return theirs.sha256 === ours.digest("hex");
  }

  async create(path: string): Promise<void> {
    this.handles.set(path, await this.open(`write in ${posix.dirname(path)}`, path, "w"));
  }

  async write(path: string, localPath: string, range = { start: 0, end: Infinity }): Promise<void> {
    const [handle, write] = [this.handleOf(path), promisify(this.sftp.write.bind(this.sftp))];
    const inFlight: Promise<unknown>[] = [];
    let offset = range.start;
    for await (const chunk of createReadStream(localPath, {
      ...range,
      highWaterMark: WRITE_BYTES,
    }) as AsyncIterable<Buffer>) {
      const at = offset;
      const written = this.ask(`write in ${posix.dirname(path)}`, () => write(handle, chunk, 0, chunk.length, at));
      // Each write is awaited below, in order, and the first failure ends the upload.
      written.catch(() => undefined);
      inFlight.push(written);
      offset += chunk.length;
      if (inFlight.length >= WRITES_IN_FLIGHT) await inFlight.shift();
    }
    for (const written of inFlight) await written;
  }

  async sync(path: string): Promise<void> {
    if (!this.session.offers("fsync@openssh.com")) return;
    const [handle, sync] = [this.handleOf(path), promisify(this.sftp.ext_openssh_fsync.bind(this.sftp))];
    const refusal = await refusalOf(this.ask(`sync a file in ${posix.dirname(path)}`, () => sync(handle)));
    if (refusal?.kind === "failure") throw refusal;
  }

  async closeFile(path: string): Promise<void> {
    const handle = this.handleOf(path);
    this.handles.delete(path);
    await this.ask(`close a file in ${posix.dirname(path)}`, () => promisify(this.sftp.close.bind(this.sftp))(handle));
  }

  async rename(from: string, to: string, { ifFree } = { ifFree: false }): Promise<void> {
    const [what, { client }] = [`rename a file in ${posix.dirname(from)}`, this.session];
    if (!ifFree && this.session.offers("posix-rename@openssh.com")) {
      const refusal = await refusalOf(this.ask(what, () => client.posixRename(from, to)));
      if (!refusal) return;
      if (refusal.kind !== "unavailable") throw refusal;
    }
    await this.ask(what, () => client.rename(from, to));
  }

  async remove(path: string): Promise<void> {
    await this.ask(`delete ${path}`, () => this.session.client.delete(path));
  }

  async removeFolder(path: string): Promise<void> {
    await this.ask(`delete the folder ${path}`, () => promisify(this.sftp.rmdir.bind(this.sftp))(path));
  }

  /** The library's `mkdir` needs stat, which a drop box refuses. */
  async makeFolder(path: string): Promise<void> {
    const mkdir = promisify<string>(this.sftp.mkdir.bind(this.sftp));
    const make = (): Promise<void> => this.ask(`make the folder ${path}`, () => mkdir(path));
    if (!(await refusalOf(make()))) return;
    // Servers differ in how they say that the folder above is missing.
    const above = posix.dirname(path);
    if (posix.dirname(above) !== above) await refusalOf(this.makeFolder(above));
    await make();
  }

  close(): Promise<void> {
    return this.session.close();
  }

  /** No mode is sent, so the server's umask decides. */
  private async open(what: string, path: string, flags: "r" | "w"): Promise<Buffer> {
    const open = promisify<string, "r" | "w", Buffer | undefined>(this.sftp.open.bind(this.sftp));
    const handle = await this.ask(what, () => open(path, flags));
    if (!handle) throw new RetryableError(`${this.address} agreed to open a file, and gave no handle for it.`);
    return handle;
  }

  private handleOf(path: string): Buffer {
    const handle = this.handles.get(path);
    if (!handle) throw new Error(`${path} is not open.`);
    return handle;
  }

  private async statIfAllowed(path: string): Promise<RemoteStats | undefined> {
    const asked = this.stat(path);
    return (await refusalOf(asked)) ? undefined : asked;
  }

  /** Reply by reply, so that the time-out is not for the whole of a long listing. */
  private async readFolder(folder: string): Promise<Iterable<ListedEntry>> {
    const what = `list ${folder}`;
    const openFolder = promisify<string, Buffer | undefined>(this.sftp.opendir.bind(this.sftp));
    const read = promisify<Buffer, ListedEntry[]>(this.sftp.readdir.bind(this.sftp));
    const handle = await this.ask(what, () => openFolder(folder));
    if (!handle) throw new RetryableError(`${this.address} agreed to open a folder, and gave no handle for it.`);
    const readMore = (): Promise<ListedEntry[] | undefined> =>
      read(handle).catch((error: unknown) => {
        if (Number(codeOf(error)) !== END_OF_FOLDER) throw error;
        return undefined;
      });
    // A folder that changes while it is read may show a name twice.
    const byName = new Map<string, ListedEntry>();
    try {
      for (let count = 0; count <= MAX_ENTRIES;) {
        const batch = await this.ask(what, readMore);
        if (!batch) return byName.values();
        for (const entry of batch) byName.set(entry.filename, entry);
        count += batch.length || 1;
      }
      throw new RemoteRefusal(printable(`${folder} on ${this.address} has over ${MAX_ENTRIES} entries.`), "failure");
    } finally {
      await this.release(what, handle);
    }
  }

  private async *contentOf(path: string): AsyncGenerator<Buffer> {
    const what = `download ${path}`;
    const handle = await this.open(what, path, "r");
    const readAt = (offset: number, length: number): Promise<Buffer> =>
      this.ask(what, () => readWithoutCopy(this.sftp, handle, offset, length));
    try {
      yield* readAhead(readAt, Math.min(maxReadBytes(this.sftp), MAX_READ_BYTES));
    } finally {
      await this.release(what, handle);
    }
  }

  /** Closes what was only read, so a failure loses nothing. */
  private async release(what: string, handle: Buffer): Promise<void> {
    await this.ask(what, () => promisify(this.sftp.close.bind(this.sftp))(handle)).catch(() => undefined);
  }

  private async ask<Result>(what: string, request: () => Promise<Result>): Promise<Result> {
    try {
      return await this.session.ask(request);
    } catch (error) {
      const status = Number(codeOf(error));
      if (status > 0 && !OUTCOME_UNKNOWN.includes(status)) {
        const [kind, meaning] = REFUSALS[status] ?? ["failure", `it answers with the status ${status}`];
        throw new RemoteRefusal(printable(`${this.address} would not ${what}: ${meaning}.${quoted(error)}`), kind);
      }
      const cause = this.session.endedBy() ?? messageOf(error);
      await this.close();
      throw new RetryableError(printable(`Could not ${what} on ${this.address}: ${cause}.`));
    }
  }
}

async function consumeUpTo(
  content: AsyncIterable<Buffer>,
  maxBytes: number,
  consume: (bytes: AsyncGenerator<Buffer>) => Promise<void>,
): Promise<number | "too-large"> {
  let size = 0;
  async function* limited(): AsyncGenerator<Buffer> {
    for await (const chunk of content) {
      size += chunk.length;
      if (size > maxBytes) return;
      yield chunk;
    }
  }
  await consume(limited());
  return size > maxBytes ? "too-large" : size;
}

/** The server's text often names the cause, such as a quota. ssh2-sftp-client marks the errors that it rewords. */
function quoted(error: unknown): string {
  if (!(error instanceof Error) || "custom" in error) return "";
  return ` It says: "${error.message.slice(0, MAX_QUOTED_CHARACTERS)}"`;
}
