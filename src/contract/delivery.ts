import type { DateTime } from "luxon";
import type { Config } from "../config/schema.js";
import { nextPosition } from "../store/counters.js";
import type { Db, PartsTable } from "../store/tables.js";
import { randomId } from "../system/durable.js";
import type { Notice } from "./notice.js";

/**
 * How far a push may have got. `replacing` is `renaming` when a file of the same name and size was already there, so
 * that finding one proves nothing. `unknown` is a push that may have continued after its stage was saved, as in a
 * restored backup. From `placed` on, the file is whole under its final name, and its `push.marker` is being written.
 */
export type PushStage =
  "writing" | "closing" | "renaming" | "replacing" | "unknown" | "placed" | "marking" | "marker-open";

export type PushOutcome = "confirmed" | "unconfirmed";

/** How far a file or a marker has got. */
export interface Progress {
  /** The staged file has been written. If it is missing, it has been renamed into place. */
  staged: boolean;
  /** How far its push has got. */
  pushStage?: PushStage;
  /** The push that reached that stage wrote the final name, with no rename. */
  inPlace?: boolean;
  /** A staged file's name with its suffixes, and without any number. */
  stagedName?: string;
  /** The file's row has the name that was chosen at its destination. */
  named?: boolean;
  /** What the first release wrote for the stage `renaming`. */
  uploaded?: boolean;
  /** How its push ended. */
  pushed?: PushOutcome;
  /** The delivery was cancelled, and only the clean-up remains. */
  cancelled?: boolean;
}

/** What an output asks of its delivery. A resend asks the same. */
export interface DeliveryOptions {
  /** Delivers it inside NAME.zip, even if the partner does not have `zipOutputs`. */
  zip?: boolean;
  /** For a file that is named NAME.zip and is not a zip yet: what it is called inside, if it is zipped. */
  nameInZip?: string;
  /** If its name is taken at the destination, it gets a number: report.2.pdf. */
  neverReplace?: boolean;
}

export interface FileDelivery extends Progress, DeliveryOptions {
  kind: "file";
  fileId: string;
  /** Without the suffixes that zipping and encryption add. */
  name: string;
  /** Mailed to the partner once the file is there. `FILE_NAME` in it stands for the name that the file got. */
  notice: Notice | null;
  /** Set if the output forwards a received file, and has no content of its own. */
  original?: Original;
  /** For a resend: its earlier copy in the mailbox, which it may replace in spite of `neverReplace`. */
  earlier?: { name: string; stamp: string };
}

/** A received file that is forwarded. The vault holds it once. */
export interface Original {
  part: PartsTable;
  /** The partner whose keys decrypt it. Without this, it goes out exactly as it came. */
  sender?: string;
}

export interface MoveDelivery {
  kind: "move";
  partnerId: string;
  /** Paths in the partner's mailbox. Without `to`, `from` is a folder that is removed if it is empty. */
  from: string;
  to: string | null;
}

export interface MarkerDelivery extends Progress {
  kind: "marker";
  /** The arrival whose trigger is answered. */
  fileId: string;
}

export interface MailDelivery extends Notice {
  kind: "mail";
  /** Fixed here, so that a mail that is sent twice has one Message-ID. */
  id: string;
  to: string[];
  date: string;
  /** Set for a recipient that is retried separately: since when, and the addresses in the mail's To header. */
  retry?: { since: string; headerTo: string[]; isForOperators: boolean };
  /** Tries that sent the whole message and got no answer. */
  unconfirmedTries?: number;
}

/** Removes from the vault the files that have passed their retention. */
export interface PurgeDelivery {
  kind: "purge";
  fileIds: string[];
}

/** Removes what the `retention` settings have given up: from its queue's mailbox, or else from the logs and the mail. */
export interface TidyDelivery {
  kind: "tidy";
  /** The time of the job that queued it. */
  asOf: string;
}

export interface WebhookDelivery {
  kind: "webhook";
  /** The same in every try, so that a receiver can recognise a repeat. */
  id: string;
  /** The webhook's name in the configuration. */
  name: string;
  body: string;
}

export type Delivery =
  FileDelivery | MarkerDelivery | MoveDelivery | MailDelivery | PurgeDelivery | TidyDelivery | WebhookDelivery;

export type Forwarding = Required<Pick<FileDelivery, "name" | "original">>;

export async function enqueue(db: Db, queue: string, delivery: Delivery): Promise<void> {
  const position = await nextPosition(db, "outbox");
  await db
    .insertInto("outbox")
    .values({ position, lane: queue, delivery: JSON.stringify(delivery) })
    .execute();
}

export function mailboxQueue(partnerId: string): string {
  return `mailbox/${partnerId}`;
}

export const OPERATORS_QUEUE = "mail";
export const VAULT_QUEUE = "vault";

export function partnerMailQueue(partnerId: string): string {
  return `${OPERATORS_QUEUE}/${partnerId}`;
}

/** A `Commit` is one. `db` must be a transaction. */
export interface MailContext {
  db: Db;
  config: Config;
  now: DateTime;
}

export function mailOperators(db: Db, config: Config, notice: Notice): Promise<void> {
  return enqueueMail(db, OPERATORS_QUEUE, config.mail.operators, {
    ...notice,
    subject: `batchdock: ${notice.subject}`,
  });
}

export async function enqueueMail(db: Db, queue: string, to: string[], notice: Notice): Promise<void> {
  if (to.length === 0) return;
  await enqueue(db, queue, {
    ...notice,
    kind: "mail",
    id: notice.id ?? randomId() + randomId(),
    to,
    date: new Date().toISOString(),
  });
}
