import { sql, type Kysely, type Migration } from "kysely";
import { isPostgres } from "../../../store/locks.js";
import { createTable, primary, required, SEALED } from "../../../store/migrations.js";

export const migrations: Record<string, Migration> = {
  "ebt-001": {
    async up({ schema }: Kysely<unknown>) {
      await schema
        .createTable("ebt_batches")
        .addColumn("client", "text", required)
        .addColumn("batch_id", "text", required)
        .addColumn("sequence", "text", required)
        .addColumn("file_id", "text", required)
        .addPrimaryKeyConstraint("ebt_batches_key", ["client", "batch_id", "sequence"])
        .execute();
      await schema
        .createTable("ebt_cases")
        .addColumn("client", "text", required)
        .addColumn("case_number", "text", required)
        .addColumn("county", "text", required)
        .addColumn("opened_at", "text", required)
        .addColumn("origin", "text", required)
        .addColumn("event_id", "text")
        .addColumn("household_size", "integer")
        .addColumn("held", "bigint", required)
        .addColumn("last_debit_on", "text")
        .addColumn("dormant_on", "text")
        .addPrimaryKeyConstraint("ebt_cases_key", ["client", "case_number"])
        .execute();
      await schema
        .createTable("ebt_cardholders")
        .addColumn("client", "text", required)
        .addColumn("case_number", "text", required)
        .addColumn("indicator", "text", required)
        .addColumn("active", "integer", required)
        .addColumn("access", "integer", required)
        .addColumn("details", SEALED, required)
        .addColumn("card_hash", "text")
        .addPrimaryKeyConstraint("ebt_cardholders_key", ["client", "case_number", "indicator"])
        .execute();
      await schema
        .createTable("ebt_cards")
        .addColumn("pan_hash", "text", primary)
        .addColumn("pan", SEALED, required)
        .addColumn("client", "text", required)
        .addColumn("case_number", "text", required)
        .addColumn("indicator", "text", required)
        .addColumn("status", "text", required)
        .addColumn("issued_at", "text", required)
        .addColumn("pending_until", "text")
        .addColumn("first_used_at", "text")
        .addColumn("ends_at", "text")
        .execute();
      await schema.createIndex("ebt_cards_by_case").on("ebt_cards").columns(["client", "case_number"]).execute();
      await schema
        .createTable("ebt_benefits")
        .addColumn("client", "text", required)
        .addColumn("document_id", "text", required)
        .addColumn("case_number", "text", required)
        .addColumn("amount", "integer", required)
        .addColumn("balance", "integer", required)
        .addColumn("available_on", "text", required)
        .addColumn("month", "text", required)
        .addColumn("county", "text", required)
        .addColumn("status", "text", required)
        .addColumn("funded_on", "text", required)
        .addColumn("credited_on", "text", required)
        .addColumn("recent_credits", "bigint", required)
        .addPrimaryKeyConstraint("ebt_benefits_key", ["client", "document_id"])
        .execute();
      await schema.createIndex("ebt_benefits_by_case").on("ebt_benefits").columns(["client", "case_number"]).execute();
      await schema
        .createTable("ebt_ledger")
        .addColumn("client", "text", required)
        .addColumn("case_number", "text", required)
        .addColumn("position", "bigint", required)
        .addColumn("document_id", "text", required)
        .addColumn("code", "text", required)
        .addColumn("change", "integer", required)
        .addColumn("balance_after", "integer", required)
        .addColumn("transaction_amount", "integer", required)
        .addColumn("transaction_id", "text")
        .addColumn("logged_at", "text", required)
        .addColumn("settles_on", "text", required)
        .addPrimaryKeyConstraint("ebt_ledger_key", ["client", "case_number", "position"])
        .execute();
      await schema
        .createIndex("ebt_ledger_by_day")
        .on("ebt_ledger")
        .columns(["client", "settles_on", "case_number", "logged_at", "position"])
        .execute();
    },
  },
  "ebt-002": {
    async up(db: Kysely<unknown>) {
      const { schema } = db;
      await schema
        .createTable("ebt_transactions")
        .addColumn("client", "text", required)
        .addColumn("id", "text", required)
        .addColumn("code", "text", required)
        .addColumn("case_number", "text", required)
        .addColumn("indicator", "text", required)
        .addColumn("pan_hash", "text")
        .addColumn("amount", "integer", required)
        .addColumn("occurred_at", "text", required)
        .addColumn("original_id", "text")
        .addColumn("fingerprint", "text", required)
        .addColumn("approval_code", "text", required)
        .addColumn("fns_number", "text", required)
        .addColumn("merchant", SEALED, required)
        .addColumn("open_shares", "text", required)
        .addPrimaryKeyConstraint("ebt_transactions_key", ["client", "id"])
        .execute();
      await schema
        .createIndex("ebt_transactions_by_case")
        .on("ebt_transactions")
        .columns(["client", "case_number"])
        .execute();
      await schema
        .createTable("ebt_claims")
        .addColumn("client", "text", required)
        .addColumn("claim_id", "text", required)
        .addColumn("tracking_number", "bigint", required)
        .addColumn("case_number", "text", required)
        .addColumn("indicator", "text", required)
        .addColumn("pan_hash", "text")
        .addColumn("direction", "text", required)
        .addColumn("amount", "integer", required)
        .addColumn("reason", "text", required)
        .addColumn("original_id", "text")
        .addColumn("fns_number", "text", required)
        .addColumn("merchant", SEALED, required)
        .addColumn("opened_on", "text", required)
        .addPrimaryKeyConstraint("ebt_claims_key", ["client", "claim_id"])
        .execute();
      await schema.createIndex("ebt_claims_by_case").on("ebt_claims").columns(["client", "case_number"]).execute();
      await schema
        .createTable("ebt_claim_steps")
        .addColumn("client", "text", required)
        .addColumn("claim_id", "text", required)
        .addColumn("step", "integer", required)
        .addColumn("status", "text", required)
        .addColumn("occurred_at", "text", required)
        .addColumn("reported", "integer", required)
        .addPrimaryKeyConstraint("ebt_claim_steps_key", ["client", "claim_id", "step"])
        .execute();
      await schema
        .createIndex("ebt_claim_steps_to_report")
        .on("ebt_claim_steps")
        .columns(["client", "reported", "claim_id", "step"])
        .execute();
      await schema
        .createTable("ebt_events")
        .addColumn("client", "text", required)
        .addColumn("event_id", "text", required)
        .addColumn("active", "integer", required)
        .addPrimaryKeyConstraint("ebt_events_key", ["client", "event_id"])
        .execute();
      await schema
        .createTable("ebt_card_stock")
        .addColumn("pan_hash", "text", primary)
        .addColumn("client", "text", required)
        .execute();
      await schema
        .createTable("ebt_unreported_households")
        .addColumn("client", "text", required)
        .addColumn("case_number", "text", required)
        .addPrimaryKeyConstraint("ebt_unreported_households_key", ["client", "case_number"])
        .execute();
      if (isPostgres(db)) await planForOneClient(db);
    },
  },
  "ebt-003": {
    async up(db: Kysely<unknown>) {
      await db.schema.alterTable("ebt_benefits").addColumn("last_credit_on", "text").execute();
      // The state's entries are logged as they are posted. A processor's carry the row's own time, which may be far
      // older, so their settlement day stands in: it is the day of posting, or the next.
      await sql`
        update ebt_benefits set last_credit_on = (
          select max(case when entry.transaction_id is null then substr(entry.logged_at, 1, 8) else entry.settles_on end)
          from ebt_ledger as entry
          where entry.client = ebt_benefits.client and entry.case_number = ebt_benefits.case_number
            and entry.document_id = ebt_benefits.document_id and entry.change > 0
        )
        where balance > 0`.execute(db);
      await db.schema
        .createTable("ebt_unreported_expungements")
        .addColumn("client", "text", required)
        .addColumn("case_number", "text", required)
        .addColumn("position", "bigint", required)
        .addColumn("document_id", "text", required)
        .addColumn("amount", "integer", required)
        .addPrimaryKeyConstraint("ebt_unreported_expungements_key", ["client", "case_number", "position"])
        .execute();
    },
  },
  "ebt-004": {
    async up({ schema }: Kysely<unknown>) {
      await schema
        .createTable("ebt_prepared_records")
        .addColumn("client", "text", required)
        .addColumn("job", "text", required)
        .addColumn("cutoff", "text", required)
        .addColumn("batch_id", "text", required)
        .addColumn("page", "integer", required)
        .addColumn("records", SEALED, required)
        .addPrimaryKeyConstraint("ebt_prepared_records_key", ["client", "job", "cutoff", "batch_id", "page"])
        .execute();
    },
  },
  "ebt-005": {
    async up(db: Kysely<unknown>) {
      await db.schema.alterTable("ebt_transactions").addColumn("expires_at", "text").execute();
      await sql`create index ebt_open_holds on ebt_transactions (client, case_number)
        where code in ('0618', '0636') and open_shares <> '[]'`.execute(db);
    },
  },
  "ebt-006": {
    async up({ schema }: Kysely<unknown>) {
      await schema
        .createTable("ebt_former_holders")
        .addColumn("pan_hash", "text", primary)
        .addColumn("name", SEALED, required)
        .execute();
    },
  },
  "ebt-007": {
    up: ({ schema }: Kysely<unknown>) => schema.alterTable("ebt_ledger").addColumn("file_id", "text").execute(),
  },
  "ebt-008": {
    async up({ schema }: Kysely<unknown>) {
      // With these columns, a search for repeats skips a case's other periods. A second index would slow every insert.
      for (const [table, period] of Object.entries({ ebt_benefits: "month", ebt_transactions: "occurred_at" })) {
        const name = `${table}_by_case`;
        await schema.dropIndex(name).execute();
        await schema.createIndex(name).on(table).columns(["client", "case_number", period]).execute();
      }
    },
  },
  "ebt-009": {
    up: (db: Kysely<unknown>) =>
      createTable(db, "ebt_reversals", ["file_id"], { text: ["client", "file_id", "settles_on"], bigint: ["cents"] }),
  },
  "ebt-010": {
    async up(db: Kysely<unknown>) {
      await sql`update files set series = batch_id from ebt_batches where file_id = files.id`.execute(db);
    },
  },
};

/** However small the clients were when PostgreSQL last counted, one file can make any of them most of a table. */
async function planForOneClient(db: Kysely<unknown>): Promise<void> {
  for (const table of ["cases", "cardholders", "cards", "benefits", "transactions", "claims", "claim_steps"])
    await sql`alter table ${sql.table(`ebt_${table}`)} alter client set (n_distinct = 1)`.execute(db);
}
