import type { Kysely, Migration } from "kysely";
import { primary, required, SEALED } from "../../store/migrations.js";
import type { Db, Tables } from "../../store/tables.js";

/** One entry of the Batch Log: a batch file, or a folder that was refused whole. */
export interface BatchFileRow {
  position: number;
  submitter: string;
  /** The arrival of its folder. */
  batch_id: string;
  name: string;
  /** The status reason. Null where the file passed. */
  failure: string | null;
  received_at: string;
  processed_at: string;
  /** The day whose logs reported it, as CCYYMMDD. */
  logged_on: string | null;
}

export interface CaseRow {
  position: number;
  submitter: string;
  batch_file: number;
  case_number: string;
  /** A `Renewal`, sealed. */
  details: Uint8Array;
}

type EditsTables = Record<"edits_batch_files", BatchFileRow> & Record<"edits_cases", CaseRow>;

export function tablesOf(db: Db): Kysely<Tables & EditsTables> {
  return db.withTables<EditsTables>();
}

export const migrations: Record<string, Migration> = {
  "edits-001": {
    async up({ schema }: Kysely<unknown>) {
      await schema
        .createTable("edits_batch_files")
        .addColumn("position", "bigint", primary)
        .addColumn("submitter", "text", required)
        .addColumn("batch_id", "text", required)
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
        .addColumn("details", SEALED, required)
        .execute();
      await schema
        .createIndex("edits_cases_by_number")
        .on("edits_cases")
        .columns(["submitter", "case_number"])
        .execute();
      await schema.createIndex("edits_cases_by_file").on("edits_cases").column("batch_file").execute();
    },
  },
};
