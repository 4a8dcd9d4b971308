// The tables of the pipeline itself. Each exchange declares its own. Instants are ISO 8601 text in UTC.
import type { Generated, Kysely, Selectable } from "kysely";
import type { FileStatus } from "./file-statuses.js";
import type { ProblemKind } from "./problem-kinds.js";
import type { AccountRole } from "./roles.js";
import type { Measures, Severity } from "../records/findings.js";

export type { FileStatus };

export type FileVerdict = "accepted" | "partial" | "nothing-accepted" | "rejected" | "failed";

/** An arrival (a file, or a batch folder) or an output. */
export interface FilesTable {
  id: string;
  /** The order of arrival or creation, from a counter. */
  position: number;
  partner: string;
  /** The partner's exchange, in case the partner is removed from the configuration. */
  exchange: string | null;
  direction: "in" | "out";
  folder: string;
  /** The path below `folder`. */
  name: string;
  format: string | null;
  status: FileStatus;
  created_at: string;
  /** When an arrival may be processed: later than `created_at` where it waits for a business day. */
  due_at: string;
  finished_at: string | null;
  records: number;
  accepted: number;
  rejected: number;
  /** For a processed arrival: 1 where it has an error, which need not be a record's. */
  has_errors: Generated<number>;
  /** For an arrival: 1 where it is a folder. */
  is_folder: number;
  /** For an archive that was handled as one file or batch: that one's name. See `contentPartsOf`. */
  unpacked_name: string | null;
  /** For one of several files of a zip: the zip's id and position, and 1 where the zip was encrypted. */
  archive_id: string | null;
  archive_position: number | null;
  archive_encrypted: Generated<number>;
  /** For an arrival: its `Trigger` as JSON, until the marker has answered it. */
  open_trigger: string | null;
  /** For an output: the id of the arrival, or the name of the job, that made it. */
  cause: string | null;
  /** For an output that passes on a file of an arrival: its `Forwarding` as JSON. */
  forwarding: string | null;
  /** For an output that has any: its `DeliveryOptions` as JSON. */
  delivery_options: string | null;
  replays: Generated<number>;
  /** For an output: 1 where its push ended, or was cancelled, without the hub knowing whether it arrived. */
  unconfirmed: Generated<number>;
  /**
   * For a delivered output. `other-server` is a mailbox whose downloads the hub does not see. It is null where an
   * earlier release delivered it.
   */
  delivered_to: "mailbox" | "push" | "other-server" | null;
  /** For an output, from when it is staged: the bytes that the partner gets, after any encryption. */
  delivered_bytes: number | null;
  delivered_sha256: string | null;
  /** Recognises the staged file in the mailbox under any name. See `stampOf`. */
  stamp: string | null;
  /** When the partner first had all of its latest delivery. Read it through `collectionOf`. */
  collected_at: string | null;
  /** The key of the problem that it joined by not being collected in time. */
  collection_problem: string | null;
  /** For an arrival: the `series` of its outcome, or blank. */
  series: Generated<string>;
  /** When an operator dismissed a failed file. */
  dismissed_at: string | null;
  /** When retention removed its content and its findings. */
  purged_at: string | null;
  /** When an operator reversed an applied arrival. Its status stays `processed`. */
  reversed_at: string | null;
}

export interface ReversalsTable {
  file_id: string;
  actor: string;
  reason: string | null;
  /** Its `ReversalEffect`, as JSON. */
  effect: string;
}

/** What the vault holds for a file: one part, or one for each file of a batch folder. See also `copiesOf`. */
export interface PartsTable {
  file_id: string;
  position: number;
  name: string;
  size: number;
  sha256: string;
}

export interface FindingsTable {
  file_id: string;
  position: number;
  severity: Severity;
  code: string;
  part: string | null;
  line: number | null;
  field: string | null;
  request_id: string | null;
  place: string | null;
  message: string;
}

/** The pending deliveries of committed transactions. A row is deleted once it is delivered. */
export interface OutboxTable {
  position: number;
  /** The queue. Rows of one queue are delivered in order. */
  lane: string;
  /** A `Delivery` as JSON. */
  delivery: string;
  /** The number of consecutive failures, the last error, and the next attempt's time by the real clock. */
  failures: Generated<number>;
  fault: string | null;
  retry_at: string | null;
}

/** What people have done or viewed, other than sending and fetching files. */
export interface AuditTable {
  id: string;
  position: number;
  /** In real time. */
  at: string;
  actor: string;
  action: string;
  detail: string;
  /** A keyed hash of this entry and the one before it. Null as an older release writes it. */
  chain: string | null;
}

/** Events in a file's history that its own row does not record. */
export interface FileEventsTable {
  file_id: string;
  at: string;
  event: string;
  detail: string;
  staff_only: number;
}

/** What needs or needed a person. `NewProblem` explains the columns. */
export interface ProblemRow {
  id: number;
  /** It is null once the cause has gone. */
  key: string | null;
  kind: ProblemKind;
  severity: Severity;
  partner: string | null;
  file_id: string | null;
  summary: string;
  cause: string;
  next_step: string;
  subject: string;
  link: string;
  since: string;
  closed_at: string | null;
  closed_by: string | null;
  note: string | null;
}

/** `Hold` explains the columns. */
export interface HoldRow {
  file_id: string;
  run: number;
  held_at: string;
  approvers: number;
  /** These three are JSON. */
  judgement: string;
  approvals: string;
  decision: string | null;
}

/** An event that waits for a partner's daily digest. */
export interface DigestEntryRow {
  position: number;
  partner: string;
  at: string;
  event: string;
  subject: string;
  text: string;
}

/**
 * `waiting`: the hub has not finished with a file that may meet it. `failed`: the hub failed on such a file.
 * `dropped`: its entry was removed while it was unmet.
 */
export const DEADLINE_STATES = ["met", "waiting", "failed", "late", "came-late", "dropped"] as const;

export type DeadlineState = (typeof DEADLINE_STATES)[number];

/** A deadline that has passed. `site/expected/` explains its period. */
export interface DeadlineRow {
  /** Also the key of its problem. */
  key: string;
  /** Of its row in `expectations`. */
  name: string;
  partner: string;
  what: string;
  opens_at: string;
  due_at: string;
  closes_at: string;
  expected: number;
  accepted: number;
  /** How many of the accepted files came in a later period. */
  made_up: number;
  state: DeadlineState;
}

/** A file that has been fetched from a partner's server, and may still be there. */
export interface PulledFileRow {
  partner: string;
  /** The path below `pull.folder`, so that another name for the server or the folder changes nothing. */
  name: string;
  /** Its size and modification time on the server. */
  version: string;
  /** It is null for a trigger. */
  sha256: string | null;
  /** The arrival that has its bytes, or the output that a push put there. */
  file_id: string;
  /** The folder that it was fetched with, as one arrival. */
  batch_folder: string | null;
  /** Set while it may have gone: a listing lacked it, or the hub is about to delete or move it. */
  unseen_since: string | null;
}

/** Who has a partner id, or had it. See `store/owners.ts`. */
export interface OwnerRow {
  /** An id, or a retired name. */
  name: string;
  /**
   * An id is `present` in the configuration, `absent` from it with its data kept, `expected` back whatever its keys, or
   * `vacant` once its owner is retired. A retired name is `retired`, or `returning` to its id.
   */
  state: "present" | "absent" | "expected" | "vacant" | "retired" | "returning";
  exchange: string | null;
  /** See `credentialsOf`. */
  credentials: string | null;
  /** When it had the id, by the real clock. `since` is null for the first owner. */
  since: string | null;
  until: string | null;
  /** The name that its mailbox and key files still have, until they are moved. */
  files_at: string | null;
}

export interface MilestoneRow {
  partner: string;
  step: "login" | "collected" | "decrypted" | "accepted";
  at: string;
  file_id: string | null;
}

interface Account {
  name: string;
  role: AccountRole;
  partner: string | null;
  created_at: string;
}

export interface UserRow extends Account {
  password_hash: string;
  /** 1 while the password is a one-time one. */
  must_change: number;
  /** The secret of the second factor or `null`, sealed. */
  totp: Uint8Array;
  /** Of the last code that was used. */
  totp_step: number;
  /** If null, the site's. */
  time_zone: string | null;
  /** For a user of single sign-on, their `Identity` as JSON. Such a user has no password. */
  sign_on: string | null;
}

export interface TokenRow extends Account {
  hash: string;
  expires_at: string | null;
}

/** When a partner's key last logged in, decrypted or verified an arrival, or encrypted an output. */
export interface KeyUseRow {
  partner: string;
  fingerprint: string;
  purpose: "login" | "arrival" | "output";
  used_at: string;
}

/** A public key that waits for an operator's decision. */
export interface SubmittedKeyRow {
  id: string;
  partner: string;
  kind: "ssh" | "pgp";
  fingerprint: string;
  public_key: string;
  submitted_by: string;
  submitted_at: string;
}

export interface Tables {
  users: UserRow;
  tokens: TokenRow;
  sessions: { hash: string; user_name: string; seen_at: string; expires_at: string };
  /** The response to each upload over HTTP, as JSON, by its idempotency key. */
  upload_keys: { partner: string; key: string; receipt: string };
  /** The answer to each recent form or API action, as JSON, for its repeats. `at` is by the real clock. */
  web_answers: { id: string; at: string; answer: string };
  file_events: FileEventsTable;
  reversals: ReversalsTable;
  /** An arrival's `Measures`. A missing row means that the measure is not known, or does not apply. */
  file_measures: { file_id: string; name: keyof Measures; value: number };
  /** How much of an uncollected output has been downloaded, as JSON. */
  partial_downloads: { file_id: string; progress: string };
  /** These three let a console page avoid reading a million rows. */
  file_totals: {
    day: string;
    exchange: string;
    direction: "in" | "out";
    status: FileStatus;
    files: number;
    records: number;
    rejected: number;
  };
  finding_counts: { file_id: string; code: string; severity: Severity; count: number };
  excerpts: { file_id: string; part: string; first_line: number; records: Uint8Array };
  /** The AES keys that open the files which a partner has sent to be passed on. */
  sender_keys: { partner: string; hash: string; passwords: Uint8Array };
  /** Arrivals by their latest verdict and its UTC day. `file_totals` only grows, so it counts each replay too. */
  verdict_totals: { day: string; verdict: FileVerdict; files: number; records: number; rejected: number };
  /** For each arrival with an open problem: the `Ways` in which a later file corrects it, sealed. */
  corrections: { file_id: string; partner: string; position: number; ways: Uint8Array };
  key_uses: KeyUseRow;
  submitted_keys: SubmittedKeyRow;
  pulled_files: PulledFileRow;
  partner_owners: OwnerRow;
  milestones: MilestoneRow;
  holds: HoldRow;
  /** A held file's latest reminder. A decision locks the row in `holds` before the pipeline, so a reminder must not. */
  hold_reminders: { file_id: string; at: string };
  files: FilesTable;
  parts: PartsTable;
  findings: FindingsTable;
  outbox: OutboxTable;
  audit: AuditTable;
  /** One row, until the older records are sealed. `nodes` is empty, or a JSON list of the older nodes. */
  audit_upgrade: { nodes: string };
  problems: ProblemRow;
  /** Problems that wait for a summary. `has_opened` is 0 if only a reminder or the end is still to be told. */
  held_problem_mail: { problem_id: number; has_opened: number; due_at: string };
  /** The operators' other mail that waits for a summary. */
  held_notices: { position: number; subject: string; text: string; due_at: string };
  /** The latest burst of each kind of mail. */
  mail_bursts: { name: string; events: number; last_at: string };
  digest_entries: DigestEntryRow;
  /** The one-time notices that have been sent. */
  notices: { name: string };
  deadlines: DeadlineRow;
  /** The next deadline of each `expect` entry. Only release 0.1.0 sets `missed`. */
  expectations: { name: string; next_due: string; missed: string | null };
  jobs: { name: string; last_cutoff: string };
  /** On PostgreSQL: the latest holder of each lease. `lane` is the lease key. */
  leases: { lane: string; epoch: number };
  counters: { name: string; value: number };
  /** Facts about the site that must outlive its configuration. */
  site: { name: string; value: string };
}

export type Db = Kysely<Tables>;
export type OutboxRow = Selectable<OutboxTable>;
export type FileRow = Selectable<FilesTable>;
