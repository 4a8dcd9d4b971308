import { createHash } from "node:crypto";
import { posix } from "node:path";
import type { DateTime } from "luxon";
import type { Keys } from "../config/keys.js";
import type { Config, Partner } from "../config/schema.js";
import type { Keyring } from "../crypto/keyring.js";
import { walk } from "./mailbox-walk.js";
import type { Finding } from "../records/findings.js";
import { toDbTime } from "../system/clock.js";
import type { SitePaths } from "../config/paths.js";
import { insertRows } from "../store/bulk.js";
import { addFile, findingsOf } from "../store/files.js";
import type { Scratch } from "../store/scratch.js";
import type { Spool } from "../store/spool.js";
import type { Db, PartsTable } from "../store/tables.js";
import type { Vault } from "../store/vault.js";
import type { Bytes } from "../system/bytes.js";
import { enqueue, mailboxQueue, type DeliveryOptions, type Forwarding, type Original } from "./delivery.js";
import { mailNotice } from "./mail-bursts.js";
import { subfolderFault } from "./output-names.js";
import { fileReady, type Notice } from "./notice.js";
import { mailPartner } from "./partner-mail.js";

export interface Output extends DeliveryOptions {
  partner: Pick<Partner, "id" | "exchange">;
  folder: string;
  /** A path below `folder`, or below the folder of a push, such as "claims/2026". It is made when it is needed. */
  subfolder?: string;
  /** `.pgp` or `.aes` is added where the partner has a key. */
  name: string;
  /** The name for a resend, if later outputs reuse `name` and a resend must not replace them. */
  resendAs?: string;
  format: string;
  /** The plaintext. */
  content: Bytes;
  /** The number of detail records. A function is called after `content` has been read. */
  records?: number | (() => number);
  /** In place of the usual mail that a file is ready. `null` sends none. */
  notice?: Notice | null;
}

type Addressed = Omit<Output, "content" | "records" | "resendAs">;

export interface Cause {
  /** An arrival's or an action's id, or a job's name. */
  id: string;
  /** Distinguishes the runs of a job, or the replays and the reversal of an arrival. */
  run?: number | string;
}

/** What a commit needs of a `Site`. */
interface CommitSite {
  config: Config;
  keys: Keys;
  keyring: Keyring;
  paths: SitePaths;
  vault: Vault;
}

/** What a commit needs of the task that runs it. */
interface CommitTask {
  scratch: Scratch;
  /** Records each output before it goes to the vault, so that it can be removed if the transaction fails. */
  journal: { noteOutput(fileId: string): Promise<void> } | undefined;
}

/** One transaction: the effects of an arrival or a job, its findings, and the files and mail that it queues. */
export class Commit {
  readonly config: Config;
  readonly keys: Keys;
  readonly keyring: Keyring;
  readonly paths: SitePaths;
  /** The lines that have findings, by file name in a batch folder. A single file has the name "". */
  readonly reportedLines = new Map<string, Set<number>>();
  private findings = 0;
  private outputs = 0;

  constructor(
    readonly db: Db,
    readonly now: DateTime,
    readonly cause: Cause,
    private readonly site: CommitSite,
    private readonly task: CommitTask,
  ) {
    this.config = site.config;
    this.keys = site.keys;
    this.paths = site.paths;
    this.keyring = site.keyring.refreshed();
  }

  /** The same transaction, for an action that gives an arrival its findings and its answer. */
  causedBy(cause: Cause): Commit {
    return new Commit(this.db, this.now, cause, this.site, this.task);
  }

  partners(exchange: string, role: string): Partner[] {
    return [...this.config.partners.values()].filter(
      (partner) => partner.exchange === exchange && partner.role === role,
    );
  }

  spool<Item>(): Spool<Item> {
    return this.task.scratch.spool();
  }

  async report(findings: readonly Finding[]): Promise<void> {
    for (const { file = "", line } of findings) {
      if (line !== undefined)
        this.reportedLines.set(file, (this.reportedLines.get(file) ?? new Set<number>()).add(line));
    }
    const rows = findings.map(({ severity, code, file, line, field, requestId, place, message }) => ({
      file_id: this.cause.id,
      position: ++this.findings,
      severity,
      code,
      part: file ?? null,
      line: line ?? null,
      field: field ?? null,
      request_id: requestId ?? null,
      place: place ?? null,
      message,
    }));
    await insertRows(this.db, "findings", rows);
  }

  reportedFindings(): AsyncIterable<Finding[]> {
    return findingsOf(this.db, this.cause.id);
  }

  /** Stores an output in the vault, to be delivered once the transaction has committed. Returns its id. */
  async send({ content, records = 0, resendAs, ...output }: Output): Promise<string> {
    const id = this.nextOutputId();
    await this.task.journal?.noteOutput(id);
    const name = pathBelow(output.subfolder, resendAs ?? output.name);
    const part = await this.site.vault.put({ file_id: id, position: 0, name }, content);
    await this.queueOutput(id, output, typeof records === "number" ? records : records(), [part]);
    return id;
  }

  /**
   * Queues a file of an arrival for a partner. Nothing is copied here, so the transaction stays short for large files.
   */
  forward(output: Addressed, original: Original): Promise<void> {
    return this.queueOutput(this.nextOutputId(), output, 0, [], original);
  }

  /** The current entries of one of a partner's folders, at any depth. */
  async listMailbox(
    partner: Partner,
    folder: string,
  ): Promise<{ name: string; isFolder: boolean; changedMs: number }[]> {
    const entries = await walk(this.site.paths.mailbox(partner.id, folder), { onDenied: () => undefined });
    return entries.map(({ name, stats }) => ({
      name,
      isFolder: stats.isDirectory(),
      changedMs: Number(stats.ctimeMs),
    }));
  }

  /** Queues a move within a partner's mailbox. With `to` null, it queues the removal of a folder if it is empty. */
  move(partner: Partner, from: string, to: string | null): Promise<void> {
    return enqueue(this.db, mailboxQueue(partner.id), { kind: "move", partnerId: partner.id, from, to });
  }

  notify(partner: Partner, notice: Notice): Promise<void> {
    return mailPartner(this, partner, notice);
  }

  notifyOperators(notice: Notice): Promise<void> {
    return mailNotice(this, notice);
  }

  /** A second try after a crash gets the same ids, and so writes over what the first left in the vault. */
  private nextOutputId(): string {
    const seed = `${this.cause.id}/${this.cause.run ?? 0}/${++this.outputs}`;
    return createHash("sha256").update(seed).digest("hex").slice(0, 16);
  }

  private async queueOutput(
    id: string,
    output: Addressed,
    records: number,
    parts: PartsTable[],
    original?: Original,
  ): Promise<void> {
    const { partner, folder, format, notice = fileReady, zip, nameInZip, neverReplace } = output;
    const name = pathBelow(output.subfolder, output.name);
    const options: DeliveryOptions | undefined = zip || neverReplace ? { zip, nameInZip, neverReplace } : undefined;
    const forResend = { delivery_options: options ? JSON.stringify(options) : null };
    const forwarding = original ? JSON.stringify({ name, original } satisfies Forwarding) : null;
    const file = { id, partner: partner.id, folder, name, format, records, accepted: records, cause: this.cause.id };
    await addFile(
      this.db,
      {
        ...file,
        ...forResend,
        direction: "out",
        exchange: partner.exchange,
        forwarding,
        created_at: toDbTime(this.now),
      },
      parts,
    );
    await enqueue(this.db, mailboxQueue(partner.id), {
      kind: "file",
      fileId: id,
      name,
      staged: false,
      notice,
      original,
      ...options,
    });
  }
}

function pathBelow(subfolder: string | undefined, name: string): string {
  if (!subfolder) return name;
  const fault = subfolderFault(subfolder);
  if (fault) throw new Error(`An output cannot go to the folder "${subfolder}". ${fault}`);
  return posix.join(subfolder, name);
}
