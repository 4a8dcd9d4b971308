// The responder's state between runs. A response file is written to `outgoing`, and then recorded here together with
// the requests that it answers. After a crash, each request is either unanswered or in a file that will be sent.
import { mkdirSync } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { basename, join } from "node:path";
import { Database } from "../../store/sqlite-library.js";
import { listEntries } from "../../contract/mailbox-walk.js";
import { tryLock, type Lock } from "../../site/lock.js";
import { UserError } from "../../system/errors.js";

const FORMAT_VERSION = 1;
const KEEP_ANSWERED_MS = 30 * 86_400_000;

export interface OutgoingFile {
  /** Its name in `outgoing`. */
  id: string;
  /** A path on this machine, or a name on the hub. */
  target: string;
  responses: number;
  stage: "written" | "uploaded" | "delivered";
}

export class Journal {
  /** Request files from the hub, unchanged, until all their requests are answered. */
  readonly incoming: string;
  /** Answered request files, kept for a while in case the hub rejects a response. */
  readonly answered: string;
  readonly outgoing: string;
  private readonly database: Database;
  private readonly lock: Lock;

  /**
   * `channel` separates answers sent to a hub from those written to files, so a test run marks no real request
   * answered.
   */
  constructor(
    readonly folder: string,
    private readonly channel: string,
  ) {
    this.incoming = join(folder, "incoming", encodeURIComponent(channel));
    this.outgoing = join(folder, "outgoing");
    this.answered = join(folder, "answered");
    for (const path of [this.incoming, this.answered, this.outgoing]) mkdirSync(path, { recursive: true, mode: 0o700 });
    const lock = tryLock(join(folder, "lock"));
    if (!lock) throw new UserError(`Another responder is running with ${folder}.`);
    this.lock = lock;
    this.database = new Database(join(folder, "journal.db"));
    this.database.pragma("synchronous = EXTRA");
    const version = this.database.pragma("user_version", { simple: true });
    if (version === 0) this.create();
    else if (version !== FORMAT_VERSION)
      throw new UserError(`A newer batchdock has written ${folder}. Run that version.`);
  }

  /** Returns where the answer went. */
  answerTo(key: string): string | undefined {
    const query = this.database.prepare<[string, string], string>(
      "select target from answered where channel = ? and key = ?",
    );
    return query.pluck().get(this.channel, key);
  }

  enter(file: Omit<OutgoingFile, "stage">, keys: string[]): void {
    this.database.transaction(() => {
      this.noteAnswered(keys, file.target);
      this.database
        .prepare("insert into files values (?, ?, ?, ?, 'written')")
        .run(file.id, this.channel, file.target, file.responses);
    })();
  }

  noteAnswered(keys: string[], target: string): void {
    const insert = this.database.prepare("insert or replace into answered values (?, ?, ?)");
    for (const key of keys) insert.run(this.channel, key, target);
  }

  async archive(requestFile: string): Promise<void> {
    await rename(requestFile, join(this.answered, basename(requestFile)));
    for (const { name, stats } of await listEntries(this.answered)) {
      if (Date.now() - Number(stats.ctimeMs) > KEEP_ANSWERED_MS) await rm(join(this.answered, name));
    }
  }

  undelivered(): OutgoingFile[] {
    const query =
      "select id, target, responses, stage from files where channel = ? and stage != 'delivered' order by rowid";
    return this.database.prepare<[string], OutgoingFile>(query).all(this.channel);
  }

  noteStage({ id }: OutgoingFile, stage: OutgoingFile["stage"]): void {
    this.database.prepare("update files set stage = ? where id = ?").run(stage, id);
  }

  close(): void {
    this.database.close();
    this.lock.release();
  }

  private create(): void {
    this.database.exec(`begin;
      create table answered (channel text, key text, target text not null, primary key (channel, key)) without rowid;
      create table files (id text primary key, channel text not null, target text not null, responses integer not null, stage text not null);
      pragma user_version = ${FORMAT_VERSION};
      commit`);
  }
}
