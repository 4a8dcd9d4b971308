import type { Kysely, Migration } from "kysely";
import { required, SEALED } from "../../store/migrations.js";
import type { Db, Tables } from "../../store/tables.js";

export interface RequestsTable {
  institution: string;
  request_id: string;
  /** The order in which requests were queued. */
  position: number;
  agency: string;
  state: "queued" | "sent" | "responded";
  /** CCYYMM. */
  start_month: string;
  end_month: string;
  /** An `AssetRequest`, sealed. */
  details: Uint8Array;
  queued_at: string;
  /** The arrival that queued it. */
  submission_id: string;
  /** When it was last sent, and in which file. A request that is queued again keeps both. */
  sent_at: string | null;
  request_file_id: string | null;
}

export interface ResponsesTable {
  institution: string;
  request_id: string;
  response_file_id: string;
  line: number;
  received_at: string;
  /** A `Result`, sealed. */
  details: Uint8Array;
}

type E4641Tables = Record<"e4641_requests", RequestsTable> & Record<"e4641_responses", ResponsesTable>;

export function tablesOf(db: Db): Kysely<Tables & E4641Tables> {
  return db.withTables<E4641Tables>();
}

export const migrations: Record<string, Migration> = {
  "e4641-001": {
    async up({ schema }: Kysely<unknown>) {
      await schema
        .createTable("e4641_requests")
        .addColumn("institution", "text", required)
        .addColumn("request_id", "text", required)
        .addColumn("position", "bigint", required)
        .addColumn("agency", "text", required)
        .addColumn("state", "text", required)
        .addColumn("start_month", "text", required)
        .addColumn("end_month", "text", required)
        .addColumn("details", SEALED, required)
        .addColumn("queued_at", "text", required)
        .addColumn("submission_id", "text", required)
        .addColumn("sent_at", "text")
        .addColumn("request_file_id", "text")
        .addPrimaryKeyConstraint("e4641_requests_key", ["institution", "request_id"])
        .execute();
      await schema
        .createIndex("e4641_requests_by_state")
        .on("e4641_requests")
        .columns(["state", "institution", "position"])
        .execute();
      await schema
        .createTable("e4641_responses")
        .addColumn("institution", "text", required)
        .addColumn("request_id", "text", required)
        .addColumn("response_file_id", "text", required)
        .addColumn("line", "integer", required)
        .addColumn("received_at", "text", required)
        .addColumn("details", SEALED, required)
        .addPrimaryKeyConstraint("e4641_responses_key", ["institution", "request_id"])
        .execute();
    },
  },
};
