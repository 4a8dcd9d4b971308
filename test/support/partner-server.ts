import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join, posix } from "node:path";
import ssh2 from "ssh2";
import { generateSshKey } from "../../dist/crypto/ssh-keys.js";

export const STATUS = { ok: 0, end: 1, missing: 2, denied: 3, failure: 4, unsupported: 8 };

const STEPS = { 3: "open", 4: "close", 5: "read", 6: "write", 7: "stat", 9: "setstat", 10: "setstat" };
Object.assign(STEPS, { 13: "remove", 14: "mkdir", 17: "stat", 18: "rename" });
const EXTENSIONS = { "fsync@openssh.com": "sync", "posix-rename@openssh.com": "rename" };
const [INIT, VERSION, EXTENDED, REPLY] = [1, 2, 200, { status: 101, handle: 102, data: 103, attributes: 105 }];
const [WRITES, CREATES, TRUNCATES] = [0x2, 0x8, 0x10];
const [SIZE_AND_MODE, FILE, FOLDER] = [0x5, 0o100644, 0o40755];

const hostKey = generateSshKey("ed25519");

/**
 * A partner's SFTP server that misbehaves on request. Its files are in memory, and it acts only inside its handlers.
 *
 * `behave` is called for each request, one at a time, with `{ step, path, count }`. `count` is 1 for the first request of
 * that step. The steps are login, subsystem, open, write, sync, close, stat, read, rename, remove and mkdir. It returns, or
 * resolves to:
 *
 * - nothing: the request is carried out
 * - `{ status }`: that answer, and nothing is done. With `STATUS.ok` it reports a false success
 * - `{ size }`, `{ data }`: that answer to a stat, or to a read
 * - `"stall"`: no answer, while the connection stays alive
 * - `"drop"`: the connection is cut
 * - `{ after }`: the request is carried out, and then one of the above happens in place of its answer
 */
export class PartnerServer {
  behave = () => undefined;
  /** Moves each file to `taken` as it is closed. */
  takesOnClose = false;
  files = new Map();
  folders = new Set(["."]);
  /** What the partner has collected, as `[name, content]`. */
  taken = [];
  requests = [];
  connections = 0;
  #sockets = new Set();

  constructor({ extensions = Object.keys(EXTENSIONS) } = {}) {
    this.extensions = extensions;
  }

  async start() {
    const allowed = ssh2.utils.parseKey(
      readFileSync(join(process.env.BATCHDOCK_TEST_ROOT, "template/keys/ssh_push_key.pub")),
    );
    this.listener = createServer({ noDelay: true }, (socket) => {
      this.connections++;
      this.#sockets.add(socket);
      socket.on("error", () => undefined).on("close", () => this.#sockets.delete(socket));
      const serve = (client) => this.#serve(client, socket, allowed);
      new ssh2.Server({ hostKeys: [hostKey.private] }, serve).injectSocket(socket);
    });
    await once(this.listener.listen(0, "127.0.0.1"), "listening");
    this.port = this.listener.address().port;
    return this;
  }

  async stop() {
    const closed = new Promise((done) => this.listener.close(done));
    for (const socket of this.#sockets) socket.destroy();
    await closed;
  }

  /** For a partner's `push` setting. */
  get push() {
    return { host: "127.0.0.1", port: this.port, user: "hub", hostKey: hostKey.public.trim() };
  }

  /** Holds every request of a step until `release` is called. `reached` resolves at the first. */
  hold(step) {
    let release, reach;
    const released = new Promise((resolve) => (release = () => resolve(undefined)));
    const reached = new Promise((resolve) => (reach = resolve));
    this.behave = (request) => (request.step === step ? (reach(request), released) : undefined);
    return { reached, release };
  }

  /** Collects files as the partner's own job would. */
  take(path) {
    this.taken.push([path, this.files.get(path).content]);
    this.files.delete(path);
  }

  /** All that is there or was collected, as `[name, content]`. */
  received() {
    return [...this.taken, ...[...this.files].map(([path, { content }]) => [path, content])];
  }

  #serve(client, socket, allowed) {
    const goesOn = async (step) => {
      const conduct = await this.#ask({ step });
      if (conduct === "drop") socket.destroy();
      return conduct === undefined && !socket.destroyed;
    };
    client.on("error", () => undefined);
    client.on("authentication", async (login) => {
      if (login.method !== "publickey" || !login.key.data.equals(allowed.getPublicSSH())) login.reject(["publickey"]);
      else if (!login.signature || (await goesOn("login"))) login.accept();
    });
    client.on("session", (accept) =>
      accept().on("subsystem", async (acceptChannel) => {
        if (await goesOn("subsystem")) this.#speakSftp(acceptChannel(), socket);
      }),
    );
  }

  #ask(request) {
    this.requests.push(request);
    request.count = this.requests.filter(({ step }) => step === request.step).length;
    return this.behave(request);
  }

  #speakSftp(channel, socket) {
    const handles = [];
    let [unread, queue, isStalled] = [Buffer.alloc(0), Promise.resolve(), false];
    const send = (type, ...fields) => channel.write(field(Buffer.concat([Buffer.of(type), ...fields.map(field)])));
    const answer = async (packet) => {
      if (socket.destroyed || isStalled) return;
      if (packet[0] === INIT) return send(VERSION, 3, ...this.extensions.flatMap((name) => [name, "1"]));
      const { id, ...request } = parse(packet, handles);
      let conduct = await this.#ask(request);
      if (socket.destroyed) return;
      if (conduct === undefined || conduct.after) {
        const honest = this.#carryOut(request, handles);
        conduct = conduct?.after ?? honest;
      }
      if (conduct === "drop") socket.destroy();
      else if (conduct === "stall") isStalled = true;
      else if ("status" in conduct) send(REPLY.status, id, conduct.status, conduct.message ?? "", "");
      else if ("size" in conduct) send(REPLY.attributes, id, SIZE_AND_MODE, 0, conduct.size, conduct.mode ?? FILE);
      else if ("handle" in conduct) send(REPLY.handle, id, conduct.handle);
      else send(REPLY.data, id, conduct.data);
    };
    channel.on("error", () => undefined);
    channel.on("data", (chunk) => {
      unread = Buffer.concat([unread, chunk]);
      while (unread.length >= 4 && unread.length >= 4 + unread.readUInt32BE()) {
        const packet = unread.subarray(4, 4 + unread.readUInt32BE());
        unread = unread.subarray(4 + packet.length);
        queue = queue.then(() => answer(packet));
      }
    });
  }

  #carryOut({ step, path, to, flags, handle, offset, data, length, replaces }, handles) {
    const { files, folders } = this;
    const file = handle?.file ?? files.get(path);
    if (step === "stat" && folders.has(path)) return { size: 0, mode: FOLDER };
    if (step === "mkdir" && folders.has(path)) return { status: STATUS.failure };
    if (!folders.has(posix.dirname(path ?? "."))) return { status: STATUS.missing };
    if (!file && step !== "mkdir" && !(flags & CREATES)) return { status: step ? STATUS.missing : STATUS.unsupported };
    switch (step) {
      case "open":
        if (!file || flags & TRUNCATES) files.set(path, { content: Buffer.alloc(0) });
        return { handle: String(handles.push({ path, file: files.get(path), writes: flags & WRITES }) - 1) };
      case "stat":
        return { size: file.content.length };
      case "read":
        return offset < file.content.length
          ? { data: file.content.subarray(offset, offset + length) }
          : { status: STATUS.end };
      case "write":
        file.content = Buffer.concat([file.content], Math.max(file.content.length, offset + data.length));
        data.copy(file.content, offset);
        break;
      case "close":
        if (this.takesOnClose && handle.writes && files.has(path)) this.take(path);
        break;
      case "rename":
        if (files.has(to) && !replaces) return { status: STATUS.failure };
        files.delete(path);
        files.set(to, file);
        break;
      case "remove":
        files.delete(path);
        break;
      case "mkdir":
        folders.add(path);
    }
    return { status: STATUS.ok };
  }
}

/** A number as four bytes, and anything else after its length. */
function field(value) {
  const bytes = typeof value === "number" ? Buffer.alloc(0) : Buffer.from(value);
  const head = Buffer.alloc(4);
  head.writeUInt32BE(typeof value === "number" ? value : bytes.length);
  return Buffer.concat([head, bytes]);
}

function parse(packet, handles) {
  let at = 1;
  const number = () => packet.readUInt32BE((at += 4) - 4);
  const bytes = (length = number()) => packet.subarray(at, (at += length));
  const offset = () => number() * 2 ** 32 + number();
  const name = () => posix.normalize(String(bytes()));
  const id = number();
  const step = packet[0] === EXTENDED ? EXTENSIONS[String(bytes())] : STEPS[packet[0]];
  const handle = ["write", "read", "sync", "close"].includes(step) ? handles[Number(String(bytes()))] : undefined;
  const request = { id, step, handle, path: handle?.path ?? name() };
  if (step === "open") return { ...request, flags: number(), attributes: number() };
  if (step === "mkdir") return { ...request, attributes: number() };
  if (step === "write") return { ...request, offset: offset(), data: bytes() };
  if (step === "read") return { ...request, offset: offset(), length: number() };
  return step === "rename" ? { ...request, to: name(), replaces: packet[0] === EXTENDED } : request;
}
