import type { Kysely, Migration } from "kysely";
import { nextNumber } from "../../store/counters.js";
import { primary, required, SEALED } from "../../store/migrations.js";
import type { Db, Tables } from "../../store/tables.js";
import type { Renewal } from "./records.js";

/** One entry of the Batch Log: a batch file, or a folder that was refused whole or never closed. */
export interface BatchFileRow {
  position: number;
  submitter: string;
  /** The arrival of its folder. Null for a folder that was never closed. */
  batch_id: string | null;
  name: string;
  /** The status reason. Null where the file passed. */
  failure: string | null;
  received_at: string;
  processed_at: string;
  /** The day whose logs reported it, as CCYYMMDD. */
  logged_on: string | null;
}

export interface StoredCase extends Renewal {
  imagePositions: number[];
  errors: { code: string; message: string }[];
}

export interface CaseRow {
  position: number;
  submitter: string;
  batch_file: number;
  /** Blank for a refused case, in which the field could hold anything. */
  case_number: string;
  /** An active case is waiting for a decision. A deferred one stays active until it is sent again. */
  state: "refused" | "active" | "decided";
  /** 1 until it has been sent to an agency. */
  undelivered: number;
  /** A `StoredCase`, sealed. */
  details: Uint8Array;
}

export interface DecisionRow {
  position: number;
  submitter: string;
  case_position: number;
  decision: string;
  /** An AC's last day of coverage, as CCYYMMDD. Retention keeps it. Null in rows from the first release. */
  eligible_to: string | null;
  /** A keyed hash of the row as read, so that a file sent twice records each decision once. */
  fingerprint: string;
  /** Its `LogEntry`, sealed. */
  details: Uint8Array;
  processed_at: string;
  logged_on: string | null;
}

/** A file or folder in Input_To_HRA that no .EOB covers. */
export interface StrayRow {
  submitter: string;
  name: string;
  /** When its newest file last changed, in real milliseconds. */
  changed_ms: number;
  /** The same in business time, as far as it is known. */
  since: string;
  reported: number;
}

interface Rows {
  edits_batch_files: BatchFileRow;
  edits_cases: CaseRow;
  edits_decisions: DecisionRow;
  edits_strays: StrayRow;
  edits_archived_batches: { batch_id: string };
}

type EditsTables = { [Name in keyof Rows]: Rows[Name] };

export function tablesOf(db: Db): Kysely<Tables & EditsTables> {
  return db.withTables<EditsTables>();
}

export async function addLogEntry(db: Db, entry: Omit<BatchFileRow, "position" | "logged_on">): Promise<number> {
  const position = await nextNumber(db, "edits-batch-files");
  await tablesOf(db)
    .insertInto("edits_batch_files")
    .values({ ...entry, position, logged_on: null })
    .execute();
  return position;
}

export const migrations: Record<string, Migration> = {
  "edits-001": {
    async up({ schema }: Kysely<unknown>) {
      await schema
        .createTable("edits_batch_files")
        .addColumn("position", "bigint", primary)
        .addColumn("submitter", "text", required)
        .addColumn("batch_id", "text")
        .addColumn("name", "text", required)
        .addColumn("failure", "text")
        .addColumn("received_at", "text", required)
        .addColumn("processed_at", "text", required)
        .addColumn("logged_on", "text")
        .execute();
      await schema
        .createIndex("edits_batch_files_by_name")
        .on("edits_batch_files")
        .columns(["submitter", "name"])
        .execute();
      await schema
        .createIndex("edits_batch_files_by_log")
        .on("edits_batch_files")
        .columns(["submitter", "logged_on"])
        .execute();
      await schema
        .createTable("edits_cases")
        .addColumn("position", "bigint", primary)
        .addColumn("submitter", "text", required)
        .addColumn("batch_file", "bigint", required)
        .addColumn("case_number", "text", required)
        .addColumn("state", "text", required)
        .addColumn("undelivered", "integer", required)
        .addColumn("details", SEALED, required)
        .execute();
      await schema
        .createIndex("edits_cases_by_number")
        .on("edits_cases")
        .columns(["submitter", "case_number"])
        .execute();
      await schema.createIndex("edits_cases_by_file").on("edits_cases").columns(["batch_file", "position"]).execute();
      await schema
        .createIndex("edits_cases_to_deliver")
        .on("edits_cases")
        .columns(["undelivered", "position"])
        .execute();
      await schema
        .createTable("edits_decisions")
        .addColumn("position", "bigint", primary)
        .addColumn("submitter", "text", required)
        .addColumn("case_position", "bigint", required)
        .addColumn("decision", "text", required)
        .addColumn("fingerprint", "text", required)
        .addColumn("details", SEALED, required)
        .addColumn("processed_at", "text", required)
        .addColumn("logged_on", "text")
        .execute();
      await schema.createIndex("edits_decisions_by_case").on("edits_decisions").column("case_position").execute();
      await schema
        .createIndex("edits_decisions_by_log")
        .on("edits_decisions")
        .columns(["submitter", "logged_on"])
        .execute();
      await schema
        .createTable("edits_strays")
        .addColumn("submitter", "text", required)
        .addColumn("name", "text", required)
        .addColumn("changed_ms", "bigint", required)
        .addColumn("since", "text", required)
        .addColumn("reported", "integer", required)
        .addPrimaryKeyConstraint("edits_strays_key", ["submitter", "name"])
        .execute();
      await schema.createTable("edits_archived_batches").addColumn("batch_id", "text", primary).execute();
    },
  },
  "edits-002": {
    async up({ schema }: Kysely<unknown>) {
      await schema.alterTable("edits_decisions").addColumn("eligible_to", "text").execute();
    },
  },
};
