// Plays one sequence against the hub and against OpenSSH. The hub shows an open upload to its own session alone, so each
// session has a folder of its own on OpenSSH, with the acknowledged files and those that it has open.
import { linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { tempFolder } from "../../../support/programs.js";
import { APPEND, CREAT, EXCL, TRUNC, WRITE } from "../../../support/uploading.js";
import { Books, isTemporary, isTrigger } from "./books.js";
import { REFUSALS } from "./refusals.js";

const answerOf = (request) =>
  request.then(
    (value) => ({ value }),
    (error) => ({ error }),
  );

/** Each write has a letter of its own, so a byte that two contents share has been carried over. */
const keepsBytesOf = (earlier, content) => [...earlier].some((letter, at) => content[at] === letter);

export class Play {
  books = new Books();
  clients = [];
  writes = 0;
  inodes = 0;
  scratch = tempFolder();

  /** `tally` counts the answers, by step and by refusal. */
  constructor({ hub, openssh, partner, hasTrigger, folder, tally }) {
    Object.assign(this, { hub, openssh, partner, hasTrigger, folder, tally });
    this.inbox = hub.site.mailbox(partner, folder);
    mkdirSync(this.inbox);
  }

  async run(steps) {
    this.arrived = (await this.hub.arrivals(this.partner)).length;
    try {
      for (const step of steps) await this.step(step);
      for (const session of [0, 1]) await this.step({ does: "cut", session });
      for (const name of this.hasTrigger ? ["a.EOB", "b.EOB"] : [])
        await this.step({ does: "trigger", session: 0, name });
      expect(
        this.books.files.filter(({ name }) => !isTemporary(name)),
        "never taken",
      ).toEqual([]);
    } finally {
      for (const client of this.clients) if (client) await this.leave(client, "vanish");
      await this.hub.arrivals(this.partner);
      for (const path of [this.inbox, this.scratch]) rmSync(path, { recursive: true });
    }
  }

  async step(step) {
    const client = (this.clients[step.session] ??= { session: await this.hub.session(this.partner), handles: [] });
    const handle = step.handle === undefined ? undefined : client.handles.at(step.handle % client.handles.length);
    if (step.handle !== undefined && !handle) return;
    const name = handle ? handle.open.name : step.name;
    const open = handle ? handle.open : step.does === "truncate" ? this.openBy(client, name).at(-1) : undefined;
    const others = this.clients.filter((other) => other && other !== client).flatMap((other) => this.openBy(other));
    const content = open && readFileSync(open.inode, "latin1");
    const turn = { step, client, handle, open, name, others, content, books: this.books };
    turn.seen = this.layOut(turn);
    await this[step.does](turn);
    if (["write", "read", "stat", "fstat", "ftruncate", "list", "open"].includes(step.does)) return;
    const arrivals = await this.hub.arrivals(this.partner);
    this.books.audit(this.inbox, arrivals.slice(this.arrived));
    this.arrived = arrivals.length;
  }

  /** Fills the session's folder on OpenSSH, and gives the acknowledged file that the step's name stands for. */
  layOut({ step, client, name }) {
    const { books } = this;
    this.view = join(this.scratch, "view");
    rmSync(this.view, { recursive: true, force: true });
    mkdirSync(this.view);
    // A session can still stat what it has sent and the hub has taken.
    const last = books.latest.get(name);
    const isExclusive = step.flags & CREAT && step.flags & EXCL;
    const looks = ["stat", "truncate", "open"].includes(step.does) && !isExclusive;
    const seen =
      books.newest(name) ?? (looks && last?.sender === client && books.taken.includes(last) ? last : undefined);
    for (const file of [...books.files, ...(seen ? [seen] : [])])
      writeFileSync(join(this.view, file.name), file.content);
    for (const open of this.openBy(client)) {
      rmSync(join(this.view, open.name), { force: true });
      linkSync(open.inode, join(this.view, open.name));
    }
    return seen;
  }

  /** Asks both. Gives their values where both succeed, and leaves OpenSSH out where the hub refuses as documented. */
  async ask(turn, request) {
    const { step, client, handle, open } = turn;
    const hub = await answerOf(request(client.session, (name) => `${this.folder}/${name}`, handle?.onHub));
    const refusal = Object.keys(REFUSALS).find((text) => hub.error?.message.startsWith(text));
    const count = (key) => (this.tally[key] = (this.tally[key] ?? 0) + 1);
    if (refusal) {
      expect(open?.refusal === refusal || Boolean(REFUSALS[refusal](turn)), `no cause for: ${refusal}`).toBe(true);
      if (open && step.does !== "read") open.refusal = refusal;
      count(refusal);
      return undefined;
    }
    const openssh = await answerOf(request(this.openssh, (name) => join(this.view, name), handle?.onOpenssh));
    // For a handle that is not open for the request, OpenSSH's status is "No such file".
    const statusOf = ({ error }) => (!error ? "ok" : handle ? "fails" : error.code);
    expect(statusOf(hub), `${step.does}: ${hub.error?.message}`).toBe(statusOf(openssh));
    if (hub.error) return undefined;
    count(step.does);
    return [hub.value, openssh.value];
  }

  async compare(turn, request) {
    const values = await this.ask(turn, request);
    if (values) expect(values[0], turn.step.does).toEqual(values[1]);
  }

  openBy({ handles, opened = [] }, name) {
    const isOpen = (open) => open.name !== undefined && handles.some((handle) => handle.open === open);
    return opened.filter((open) => isOpen(open) && (name === undefined || open.name === name));
  }

  async open(turn) {
    const { step, client, name, seen } = turn;
    const { flags } = step;
    let open = this.openBy(client, name).at(-1);
    // A truncating open starts a new file, and leaves alone the one that other handles have.
    if (open && flags & TRUNC) {
      rmSync(join(this.view, name));
      writeFileSync(join(this.view, name), "");
      open = undefined;
    }
    // The hub takes APPEND to mean WRITE too.
    const onOpenssh = flags & APPEND ? flags | WRITE : flags;
    const handles = await this.ask(turn, (to, path) => to.open(path(name), to === this.openssh ? onOpenssh : flags));
    if (!handles) return;
    if (!open) {
      const [found, base] = [this.books.newest(name), flags & TRUNC ? undefined : seen];
      const isOutOfReach = base !== undefined && (base !== found || base.wasCovered);
      const onlyAdds = (flags & (APPEND | TRUNC)) === APPEND;
      open = { name, found, base, isOutOfReach, onlyAdds, inode: join(this.scratch, String(this.inodes++)) };
      linkSync(join(this.view, name), open.inode);
      (client.opened ??= []).push(open);
    }
    client.handles.push({ open, flags, onHub: handles[0], onOpenssh: handles[1] });
  }

  write(turn) {
    const { step, content } = turn;
    const text = String.fromCharCode(35 + this.writes++).repeat(step.length);
    turn.step = { ...step, offset: step.offset === "end" ? content.length : step.offset };
    return this.ask(turn, (to, _, handle) => to.writeAt(handle, turn.step.offset, text));
  }

  read(turn) {
    return this.compare(turn, (to, _, handle) => to.readAt(handle, 0, 100));
  }

  stat(turn) {
    return this.compare(turn, async (to, path) => (await to.stat(path(turn.name))).size);
  }

  fstat(turn) {
    return this.compare(turn, async (to, _, handle) => (await to.fstat(handle)).size);
  }

  list(turn) {
    return this.compare(turn, async (to, path) =>
      (await to.readdir(path("")))
        .filter(({ filename }) => !filename.endsWith(".COB"))
        .map(({ filename, attrs }) => `${filename} ${attrs.size}`)
        .sort(),
    );
  }

  async ftruncate(turn) {
    const { step, open } = turn;
    if (await this.ask(turn, (to, _, handle) => to.ftruncate(handle, step.size))) open.isEmptied ||= step.size === 0;
  }

  async truncate(turn) {
    const { step, client, name, open, seen } = turn;
    const isDone = await this.ask(turn, (to, path) => to.truncate(path(name), step.size));
    if (!isDone || open || step.size === seen.content.length) return;
    this.drop(seen, "goes");
    this.books.add(name, readFileSync(join(this.view, name), "latin1"), client);
  }

  async close(turn) {
    const { client, handle, open, name, content, books } = turn;
    const isDone = await this.ask(turn, (to, _, own) => to.close(own));
    if (!isDone) await this.openssh.close(handle.onOpenssh);
    client.handles.splice(client.handles.indexOf(handle), 1);
    if (!isDone || name === undefined) return;
    const [{ base }, newest] = [open, books.newest(name)];
    const isEmptyAgain = content === "" && (open.isEmptied || books.taken.includes(base));
    if (content === base?.content && !isEmptyAgain) return;

    if (base && keepsBytesOf(base.content, content)) {
      expect(newest, "an upload added to a file that is no longer there").toBe(base);
      base.fate = "goes";
    } else if (newest && newest === base) base.fate = this.queues(name) ? "either" : "goes";
    else if (newest && newest === open.found) this.replace(newest, { wasSeenBeforeTrigger: true });
    else if (newest && !open.onlyAdds) this.replace(newest);
    const file = books.add(name, content, client);
    Object.assign(open, { base: file, found: file, isOutOfReach: false, isEmptied: false });
  }

  async rename(turn) {
    const { step, client, name, books } = turn;
    // The hub's plain rename replaces a file, as POSIX's does.
    const request = (to, path) =>
      (step.isPosix || to === this.openssh ? to.posixRename : to.rename)(path(name), path(step.to));
    if (!(await this.ask(turn, request)) || name === step.to) return;
    const [moving, file, target] = [this.openBy(client, name), books.newest(name), books.newest(step.to)];
    for (const open of this.openBy(client, step.to)) open.name = undefined;
    let moved;
    const last = moving.at(-1);
    if (file && (!last || (last.base === file && !last.isOutOfReach))) {
      this.drop(file, "goes");
      if (target) this.replace(target);
      moved = books.add(step.to, file.content, client);
      books.latest.delete(name);
    } else this.giveUp(name, last);
    for (const open of moving) {
      Object.assign(open, { name: step.to, onlyAdds: false });
      if (moved && open.base === file && !open.isOutOfReach) open.base = open.found = moved;
      else if (!open.base || open.isOutOfReach) open.found = moved ?? target;
    }
  }

  async remove(turn) {
    const { client, name } = turn;
    if (!(await this.ask(turn, (to, path) => to.unlink(path(name))))) return;
    const removed = this.openBy(client, name);
    this.giveUp(name, removed.at(-1));
    for (const open of removed) open.name = undefined;
  }

  async trigger(turn) {
    const { client, name, books } = turn;
    if (!(await this.ask(turn, (to, path) => to.writeFile(path(name), "")))) return;
    if (!books.newest(name)) books.add(name, "", client);
  }

  end({ client }) {
    return this.leave(client, "end");
  }

  cut({ client }) {
    return this.leave(client, "vanish");
  }

  async leave(client, how) {
    await client.session[how]();
    for (const { onOpenssh } of client.handles) await this.openssh.close(onOpenssh);
    this.clients[this.clients.indexOf(client)] = undefined;
  }

  queues(name) {
    return !this.hasTrigger && !isTemporary(name);
  }

  /** The sender has removed a name, or renamed it away from under an upload that had started it anew. */
  giveUp(name, open) {
    const file = this.books.newest(name);
    if (file && !open) this.drop(file, "goes");
    else if (file && file === open.found) this.drop(file, "either");
    if (!file || !open) this.books.latest.delete(name);
  }

  replace(file, { wasSeenBeforeTrigger = false } = {}) {
    if (wasSeenBeforeTrigger && !this.queues(file.name)) file.fate = "goes";
    else if (!this.queues(file.name)) this.drop(file, "goes");
    else if (file.content === "") file.fate = file.wasCovered ? "either" : "goes";
  }

  drop(file, fate) {
    const batch = this.books.files.filter(({ name }) => !isTrigger(name) && name.startsWith(file.name[0]));
    const isClosed = this.books.isTriggered(file.name) && batch.some(({ name }) => !isTemporary(name));
    expect(isClosed, `${file.name} was changed after its trigger`).toBe(false);
    file.fate = fate;
  }
}
