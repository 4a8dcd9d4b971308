import { sql, type Generated, type Kysely, type Migration, type Selectable } from "kysely";
import { createTable, primary, required, SEALED } from "../../store/migrations.js";
import type { Db, Tables } from "../../store/tables.js";
import type { ExceptionStep, RequestState } from "./states.js";
import type { SetName } from "./uat/test-set.js";

export interface RequestsTable {
  institution: string;
  request_id: string;
  /** The order in which requests were queued. */
  position: number;
  agency: string;
  state: RequestState;
  /** CCYYMM. */
  start_month: string;
  end_month: string;
  /** An `AssetRequest`, sealed. */
  details: Uint8Array;
  /** A keyed hash of the bank, the person and the range. If null, it is made at the agency's next submission. */
  subject_hash: string | null;
  queued_at: string;
  /** The arrival that queued it. */
  submission_id: string;
  /**
   * When it was last sent, and in which file. Both stay when it is queued again, but cancelling that file clears
   * `sent_at`.
   */
  sent_at: string | null;
  request_file_id: string | null;
  first_sent_at: string | null;
  times_sent: Generated<number>;
  /** Set by an accepted response or a completed exception. */
  responded_at: string | null;
  cancelled_at: string | null;
}

/** The `subject_hash` of a request that retention has erased. */
export const NO_SUBJECT = "";

export const NOT_YET_SENT = {
  sent_at: null,
  request_file_id: null,
  first_sent_at: null,
  times_sent: 0,
  responded_at: null,
  cancelled_at: null,
};

export type StoredRequest = Selectable<RequestsTable>;

export interface ExceptionsTable {
  number: number;
  institution: string;
  request_id: string;
  opened_at: string;
  /** The last step recorded. */
  step: ExceptionStep | "withdrawn";
  closed_at: string | null;
  /** An `ExceptionDetails`, sealed. */
  details: Uint8Array;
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

/** A test set that a sandbox has issued to a bank. */
export interface TestSetsTable {
  /** Its request file. */
  file_id: string;
  partner: string;
  name: SetName;
  /** The cases follow from these. A bank's later sets have higher seeds. */
  seed: number;
  month: string;
  hard_cases: number;
  issued_at: string;
  total: number;
  correct: number;
  /** The latest response file that was scored. */
  scored_file_id: string | null;
  scored_at: string | null;
  /** The response file with which it reached its mark. Null while it is below the mark. */
  passed_file_id: string | null;
  passed_at: string | null;
  /** A `ScoreSheet`, sealed. */
  details: Uint8Array;
}

/** The `agency` of a test set's requests. No partner can have this id. */
export const TEST_AGENCY = "(test set)";

type E4641Tables = Record<"e4641_test_sets", TestSetsTable> &
  Record<"e4641_requests", RequestsTable> &
  Record<"e4641_responses", ResponsesTable> &
  Record<"e4641_exceptions", ExceptionsTable>;

export type AllTables = Tables & E4641Tables;

export function tablesOf(db: Db): Kysely<AllTables> {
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
  "e4641-002": {
    async up(db: Kysely<unknown>) {
      const { schema } = db;
      const requests = schema.alterTable("e4641_requests");
      for (const column of ["first_sent_at", "responded_at", "cancelled_at"])
        await requests.addColumn(column, "text").execute();
      await requests.addColumn("times_sent", "integer", (column) => column.notNull().defaultTo(0)).execute();
      await sql`update e4641_requests set first_sent_at = sent_at, times_sent = 1, responded_at = (
          select received_at from e4641_responses response
          where response.institution = e4641_requests.institution and response.request_id = e4641_requests.request_id
        ) where sent_at is not null`.execute(db);
      for (const column of ["position", "first_sent_at", "request_id"]) {
        await schema.createIndex(`e4641_requests_by_${column}`).on("e4641_requests").column(column).execute();
      }
      await schema
        .createTable("e4641_exceptions")
        .addColumn("number", "bigint", primary)
        .addColumn("institution", "text", required)
        .addColumn("request_id", "text", required)
        .addColumn("opened_at", "text", required)
        .addColumn("step", "text", required)
        .addColumn("closed_at", "text")
        .addColumn("details", SEALED, required)
        .execute();
      await schema
        .createIndex("e4641_exceptions_by_request")
        .on("e4641_exceptions")
        .columns(["institution", "request_id"])
        .execute();
    },
  },
  "e4641-003": {
    async up({ schema }: Kysely<unknown>) {
      await schema.alterTable("e4641_requests").addColumn("subject_hash", "text").execute();
      await schema
        .createIndex("e4641_requests_by_subject")
        .on("e4641_requests")
        .columns(["subject_hash", "agency"])
        .execute();
    },
  },
  "e4641-004": {
    up: (db: Kysely<unknown>) =>
      createTable(db, "e4641_test_sets", ["file_id"], {
        text: [
          "file_id",
          "partner",
          "name",
          "month",
          "issued_at",
          "scored_file_id?",
          "scored_at?",
          "passed_file_id?",
          "passed_at?",
        ],
        integer: ["seed", "hard_cases", "total", "correct"],
        [SEALED]: ["details"],
      }),
  },
};
