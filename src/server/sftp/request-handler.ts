// Translates the requests of SFTP version 3 into operations on a mailbox.
import type { Socket } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import ssh2, { type Attributes, type SFTPWrapper } from "ssh2";
import { messageOf } from "../../system/errors.js";
import { attributesOf } from "./attributes.js";
import { Handles, type Handle } from "./handles.js";
import { shownPath } from "../../pipeline/mailbox/locations.js";
import { MailboxView } from "./mailbox-view.js";
import { RequestQueue } from "./request-queue.js";
import { RequestRun, type Transfer } from "./request-runs.js";
import { endChannel, unsentReplies } from "../../pipeline/sftp-client/ssh2-workarounds.js";
import { failure } from "../../pipeline/mailbox/errors.js";
import type { SftpSession } from "./session.js";
import { replyFor, STATUS, TRY_LATER, UnsupportedRequest, type ErrorReply } from "./status.js";

const { OPEN_MODE } = ssh2.utils.sftp;
/** Keeps a reply under the 256 KiB that clients accept. */
const MAX_READ_BYTES = 255 * 1024;
const ENTRIES_PER_REPLY = 50;
const MAX_UNSENT_REPLIES = 64;

type Write = Transfer & { data: Buffer };

/** Resolves once the session has ended and everything that it left open is closed. */
export function serveSession(sftp: SFTPWrapper, socket: Socket, session: SftpSession): Promise<void> {
  return new RequestHandler(sftp, socket, session).serve();
}

class RequestHandler {
  private readonly mailbox: MailboxView;
  private readonly handles: Handles;
  private readonly queue: RequestQueue;
  private idleTimer: NodeJS.Timeout | undefined;
  /** The last run in the queue, which later requests can join until it starts. At most one of them is set. */
  private reads: RequestRun<Transfer> | undefined;
  private writes: RequestRun<Write> | undefined;
  /** Shared by all reads, which is safe because they run one at a time and ssh2 copies the data. */
  private readBuffer = Buffer.alloc(0);
  private ended = false;
  private lastRefusal = "";

  constructor(
    private readonly sftp: SFTPWrapper,
    private readonly socket: Socket,
    private readonly session: SftpSession,
  ) {
    this.mailbox = new MailboxView(session);
    this.handles = new Handles(session.hub.site.config.limits.openFilesPerSession);
    this.queue = new RequestQueue(socket);
  }

  async serve(): Promise<void> {
    this.listen();
    // An open upload blocks its batch and later files, so a hung script must not keep one open forever.
    const idleMs = this.session.hub.site.config.limits.idleUploadSeconds * 1000;
    this.idleTimer = setInterval(() => {
      if (this.handles.hasUpload())
        this.socket.destroy(new Error("the client sent nothing while an upload was open (limits.idleUploadSeconds)"));
    }, idleMs);
    let end = (): void => undefined;
    await new Promise<void>((resolve) => {
      end = resolve;
      this.sftp.on("end", end).on("close", end).on("error", end);
      this.socket.once("close", end);
    });
    this.socket.off("close", end);
    clearInterval(this.idleTimer);
    this.idleTimer = undefined;
    this.ended = true;
    await this.queue.add(0, () => this.closeOpenHandles());
  }

  private listen(): void {
    const { sftp, mailbox, handles } = this;
    const done = async (id: number, work: Promise<unknown>): Promise<void> => {
      await work;
      sftp.status(id, STATUS.OK);
    };
    const stat = (id: number, path: string): void =>
      this.answer(id, path, async () => sftp.attrs(id, await mailbox.stat(path)));

    sftp.on("STAT", stat).on("LSTAT", stat);
    sftp.on("FSTAT", (id, handle) =>
      this.answer(id, "", async () => sftp.attrs(id, await this.attributes(handles.get(handle)))),
    );
    sftp.on("REALPATH", (id, path) =>
      this.answer(id, path, () => {
        const filename = mailbox.absolute(path);
        sftp.name(id, [{ filename, longname: filename, attrs: {} as Attributes }]);
      }),
    );
    sftp.on("OPEN", (id, path, flags) =>
      this.answer(id, path, async () => sftp.handle(id, await handles.add(() => this.open(path, flags)))),
    );
    sftp.on("OPENDIR", (id, path) =>
      this.answer(id, path, async () => {
        sftp.handle(id, await handles.add(async () => ({ kind: "listing", path, unsent: await mailbox.list(path) })));
      }),
    );
    sftp.on("READDIR", (id, handle) =>
      this.answer(id, "", () => {
        const entries = handles.getOf("listing", handle).unsent.splice(0, ENTRIES_PER_REPLY);
        if (entries.length > 0) sftp.name(id, entries);
        else sftp.status(id, STATUS.EOF);
      }),
    );
    sftp.on("READ", (id, handle, offset, length) => {
      const request = { id, offset, length: Math.min(length, MAX_READ_BYTES) };
      if (this.reads?.join(handle, request)) void this.queue.add(0);
      else this.reads = this.answerRun(new RequestRun(handle, request), (run) => this.read(run), 0);
    });
    sftp.on("WRITE", (id, handle, offset, data) => {
      const request = { id, offset, length: data.length, data };
      if (this.writes?.join(handle, request)) void this.queue.add(data.length);
      else this.writes = this.answerRun(new RequestRun(handle, request), (run) => this.write(run), data.length);
    });
    sftp.on("CLOSE", (id, handle) => this.answer(id, "", () => done(id, this.close(handles.remove(handle)))));
    // Modes, owners and times are accepted and ignored: refusing a chmod breaks scripts, and nothing needs it applied.
    sftp.on("SETSTAT", (id, path, { size }: Partial<Attributes>) =>
      this.answer(id, path, () => done(id, size === undefined ? mailbox.stat(path) : mailbox.resize(path, size))),
    );
    sftp.on("FSETSTAT", (id, handle, { size }: Partial<Attributes>) =>
      this.answer(id, "", () => done(id, this.resize(handle, size))),
    );
    sftp.on("RENAME", (id, from, to) => this.answer(id, from, () => done(id, mailbox.rename(from, to))));
    sftp.on("REMOVE", (id, path) => this.answer(id, path, () => done(id, mailbox.removeFile(path))));
    sftp.on("RMDIR", (id, path) => this.answer(id, path, () => done(id, mailbox.removeFolder(path))));
    sftp.on("MKDIR", (id, path) => this.answer(id, path, () => done(id, mailbox.makeFolder(path))));
    sftp.on("EXTENDED", (id: number, name: string, data?: Buffer) =>
      this.answer(id, "", () => done(id, this.extension(name, data))),
    );
  }

  private answerRun<Request extends Transfer>(
    run: RequestRun<Request>,
    serve: (run: RequestRun<Request>) => Promise<void>,
    payloadBytes: number,
  ): RequestRun<Request> {
    const respond = (): Promise<void> => {
      if (Object.is(run, this.reads) || Object.is(run, this.writes)) this.reads = this.writes = undefined;
      return serve(run);
    };
    this.enqueue(run.requests, "", respond, payloadBytes);
    return run;
  }

  private answer(id: number, path: string, respond: () => Promise<void> | void): void {
    this.enqueue([{ id }], path, () => this.session.checkLogin().then(respond), path.length);
  }

  private enqueue(
    requests: { id: number }[],
    path: string,
    respond: () => Promise<void> | void,
    payloadBytes: number,
  ): void {
    this.reads = this.writes = undefined;
    void this.queue.add(payloadBytes, async () => {
      while (!this.ended && (unsentReplies(this.sftp) > MAX_UNSENT_REPLIES || this.socket.writableLength > 8 << 20))
        await delay(1);
      try {
        this.idleTimer?.refresh();
        await respond();
      } catch (error) {
        const { status, message } = this.replyToError(error, path);
        for (const { id } of requests) this.sftp.status(id, status, message);
      }
    });
  }

  private replyToError(error: unknown, path: string): ErrorReply {
    const known = replyFor(error);
    const answer = known ?? TRY_LATER;
    const isRoutine = answer.status === STATUS.NO_SUCH_FILE || answer.status === STATUS.OP_UNSUPPORTED;
    // Every write that was already sent fails for the same cause, so log it once.
    const refusal = `${path} ${messageOf(error)}`;
    if (isRoutine || refusal === this.lastRefusal) return answer;
    this.lastRefusal = refusal;
    this.mailbox.record({
      event: "refused",
      path: path.slice(0, 1024) || undefined,
      reason: known?.message ?? messageOf(error),
    });
    return answer;
  }

  private async open(path: string, flags: number): Promise<Handle> {
    if (!(flags & (OPEN_MODE.WRITE | OPEN_MODE.APPEND))) {
      return { kind: "download", ...(await this.mailbox.openDownload(path)) };
    }
    const has = (flag: number): boolean => (flags & flag) !== 0;
    const appends = has(OPEN_MODE.APPEND);
    const upload = await this.mailbox.openUpload(path, {
      creates: has(OPEN_MODE.CREAT),
      truncates: has(OPEN_MODE.TRUNC),
      appends,
      isExclusive: has(OPEN_MODE.CREAT) && has(OPEN_MODE.EXCL),
    });
    return { kind: "upload", path: shownPath(upload.location), upload, appends, reads: has(OPEN_MODE.READ) };
  }

  private async read({ handle, offset, length, requests }: RequestRun<Transfer>): Promise<void> {
    const open = this.handles.get(handle);
    const isUpload = open.kind === "upload" && open.reads;
    const file = isUpload ? open.upload.forReading() : this.handles.getOf("download", handle).download.file;
    if (this.readBuffer.length < length) this.readBuffer = Buffer.allocUnsafe(length);
    const buffer = this.readBuffer;
    const { bytesRead } = await file.read(buffer, 0, length, offset);
    if (open.kind === "download") await open.download.countRead(offset, bytesRead);
    this.replyToAll(requests, (request) => {
      const start = request.offset - offset;
      const data = buffer.subarray(start, Math.min(start + request.length, bytesRead));
      if (data.length > 0) this.sftp.data(request.id, data);
      else this.sftp.status(request.id, STATUS.EOF);
    });
  }

  /** Sends all the replies in one write to the socket. */
  private replyToAll(requests: Transfer[], reply: (request: Transfer) => void): void {
    this.socket.cork();
    try {
      for (const request of requests) reply(request);
    } finally {
      this.socket.uncork();
    }
  }

  private async write({ handle, offset, requests }: RequestRun<Write>): Promise<void> {
    const { upload, appends } = this.handles.getOf("upload", handle);
    const chunks = requests.map(({ data }) => data);
    await (appends ? upload.append(offset, chunks) : upload.write(offset, chunks));
    this.replyToAll(requests, ({ id }) => this.sftp.status(id, STATUS.OK));
  }

  private async resize(id: Buffer, size: number | undefined): Promise<void> {
    const handle = this.handles.get(id);
    if (size === undefined) return;
    if (handle.kind === "upload") await handle.upload.resize(size);
    else if (size !== (await this.attributes(handle)).size) throw failure("That handle is not open for upload");
  }

  private async attributes(handle: Handle): Promise<Attributes> {
    if (handle.kind === "upload") return attributesOf(await handle.upload.stats());
    return handle.kind === "download"
      ? attributesOf(await handle.download.file.stat({ bigint: true }))
      : this.mailbox.stat(handle.path);
  }

  private async close(handle: Handle, outcome: "closed" | "broken" = "closed"): Promise<void> {
    if (handle.kind === "upload") await this.mailbox.finishUpload(handle.upload);
    if (handle.kind !== "download") return;
    await handle.download.end(outcome);
    this.mailbox.record({ event: "download", path: handle.path, bytes: handle.download.sent });
  }

  /** paramiko sends this one although it is not announced. */
  private async extension(name: string, data: Buffer | undefined): Promise<void> {
    if (name !== "posix-rename@openssh.com" || !data) throw new UnsupportedRequest();
    const secondAt = 4 + data.readUInt32BE();
    await this.mailbox.rename(data.toString("utf8", 4, secondAt), data.toString("utf8", secondAt + 4));
  }

  private async closeOpenHandles(): Promise<void> {
    const { partnerId, hub } = this.session;
    for (const handle of this.handles.removeAll()) {
      try {
        if (handle.kind !== "upload") await this.close(handle, "broken");
        else {
          await handle.upload.abandon();
          this.mailbox.record({ event: "upload-abandoned", path: handle.path, bytes: handle.upload.size });
        }
      } catch (error) {
        hub.log.error(
          { partner: partnerId, cause: messageOf(error) },
          "could not close a file that an SFTP session left open",
        );
      }
    }
    if (this.socket.writable) endChannel(this.sftp);
    this.mailbox.end();
  }
}
