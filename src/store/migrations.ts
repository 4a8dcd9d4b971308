import {
  sql,
  type ColumnDataType,
  type ColumnDefinitionBuilder,
  type CreateTableBuilder,
  type Kysely,
  type Migration,
} from "kysely";

export const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();
export const primary = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull().primaryKey();

/** For a sealed value. PostgreSQL has no `blob`, and SQLite stores bytes untouched under any type's name. */
export const SEALED = "bytea";

/** What a sealed column holds once retention has erased it. */
export const ERASED = Buffer.alloc(0);

export interface SealedColumn {
  table: string;
  /** The table's primary key. */
  key: string[];
  column: string;
}

export const pipelineSealed: SealedColumn[] = [
  { table: "users", key: ["name"], column: "totp" },
  { table: "excerpts", key: ["file_id", "part", "first_line"], column: "records" },
  { table: "sender_keys", key: ["partner", "hash"], column: "passwords" },
  { table: "corrections", key: ["file_id"], column: "ways" },
];

/** Columns are given by type. A name that ends in `?` may be null. */
export async function createTable(
  db: Kysely<unknown>,
  name: string,
  key: string[],
  columns: Partial<Record<"text" | "integer" | "bigint" | typeof SEALED, string[]>>,
): Promise<void> {
  let table: CreateTableBuilder<string, string> = db.schema.createTable(name);
  for (const [type, names] of Object.entries(columns) as [ColumnDataType, string[]][]) {
    for (const column of names)
      table = column.endsWith("?")
        ? table.addColumn(column.slice(0, -1), type)
        : table.addColumn(column, type, required);
  }
  await (key.length > 0 ? table.addPrimaryKeyConstraint(`${name}_key`, key) : table).execute();
}

/** A migration that has been released is never changed: a change is a new one. */
export const pipelineMigrations: Record<string, Migration> = {
  "core-001": {
    async up({ schema }: Kysely<unknown>) {
      await schema
        .createTable("files")
        .addColumn("id", "text", primary)
        .addColumn("position", "bigint", (column) => column.notNull().unique())
        .addColumn("partner", "text", required)
        .addColumn("direction", "text", required)
        .addColumn("folder", "text", required)
        .addColumn("name", "text", required)
        .addColumn("format", "text")
        .addColumn("status", "text", required)
        .addColumn("created_at", "text", required)
        .addColumn("due_at", "text", required)
        .addColumn("finished_at", "text")
        .addColumn("records", "integer", required)
        .addColumn("accepted", "integer", required)
        .addColumn("rejected", "integer", required)
        .addColumn("is_folder", "integer", required)
        .addColumn("open_trigger", "text")
        .addColumn("cause", "text")
        .execute();
      await schema.createIndex("files_by_status").on("files").columns(["status", "position"]).execute();
      await schema.createIndex("files_by_partner").on("files").columns(["partner", "position"]).execute();
      await schema.createIndex("files_by_cause").on("files").column("cause").execute();
      await schema
        .createIndex("files_with_open_trigger")
        .on("files")
        .column("id")
        .where(sql.ref("open_trigger"), "is not", null)
        .execute();
      await schema
        .createTable("parts")
        .addColumn("file_id", "text", required)
        .addColumn("position", "integer", required)
        .addColumn("name", "text", required)
        .addColumn("size", "bigint", required)
        .addColumn("sha256", "text", required)
        .addPrimaryKeyConstraint("parts_key", ["file_id", "position"])
        .execute();
      await schema
        .createTable("findings")
        .addColumn("file_id", "text", required)
        .addColumn("position", "integer", required)
        .addColumn("severity", "text", required)
        .addColumn("code", "text", required)
        .addColumn("part", "text")
        .addColumn("line", "integer")
        .addColumn("field", "text")
        .addColumn("message", "text", required)
        .addPrimaryKeyConstraint("findings_key", ["file_id", "position"])
        .execute();
      await schema
        .createTable("outbox")
        .addColumn("position", "bigint", primary)
        .addColumn("lane", "text", required)
        .addColumn("delivery", "text", required)
        .execute();
      await schema.createIndex("outbox_by_lane").on("outbox").columns(["lane", "position"]).execute();
      await schema
        .createTable("jobs")
        .addColumn("name", "text", primary)
        .addColumn("last_cutoff", "text", required)
        .execute();
      await schema
        .createTable("counters")
        .addColumn("name", "text", primary)
        .addColumn("value", "bigint", required)
        .execute();
      await schema
        .createTable("site")
        .addColumn("name", "text", primary)
        .addColumn("value", "text", required)
        .execute();
    },
  },
  "core-002": {
    async up({ schema }: Kysely<unknown>) {
      const outbox = schema.alterTable("outbox");
      await outbox.addColumn("failures", "integer", (column) => column.notNull().defaultTo(0)).execute();
      await outbox.addColumn("fault", "text").execute();
      await outbox.addColumn("retry_at", "text").execute();
      await schema
        .createTable("audit")
        .addColumn("id", "text", primary)
        .addColumn("position", "bigint", (column) => column.notNull().unique())
        .addColumn("at", "text", required)
        .addColumn("actor", "text", required)
        .addColumn("action", "text", required)
        .addColumn("detail", "text", required)
        .execute();
      await schema.createTable("notices").addColumn("name", "text", primary).execute();
    },
  },
  "core-003": {
    async up({ schema }: Kysely<unknown>) {
      const files = schema.alterTable("files");
      await files.addColumn("replays", "integer", (column) => column.notNull().defaultTo(0)).execute();
      for (const column of ["forwarding", "dismissed_at", "purged_at"]) await files.addColumn(column, "text").execute();
      for (const column of ["created_at", "finished_at"]) {
        await schema.createIndex(`files_by_${column}`).on("files").columns([column, "position"]).execute();
      }
      await schema
        .createTable("expectations")
        .addColumn("name", "text", primary)
        .addColumn("next_due", "text", required)
        .addColumn("missed", "text")
        .execute();
    },
  },
  "core-004": {
    async up(db: Kysely<unknown>) {
      const account = ["name", "role", "partner?", "created_at"];
      await createTable(db, "users", ["name"], {
        text: [...account, "password_hash"],
        integer: ["must_change"],
        bigint: ["totp_step"],
        [SEALED]: ["totp"],
      });
      await createTable(db, "tokens", ["name"], { text: [...account, "hash", "expires_at?"] });
      await createTable(db, "sessions", ["hash"], { text: ["hash", "user_name", "seen_at", "expires_at"] });
      await createTable(db, "upload_keys", ["partner", "key"], { text: ["partner", "key", "receipt"] });
      await createTable(db, "file_events", [], { text: ["file_id", "at", "event", "detail"], integer: ["staff_only"] });
      const totalsKey = ["day", "exchange", "direction", "status"];
      await createTable(db, "file_totals", totalsKey, { text: totalsKey, bigint: ["files", "records", "rejected"] });
      await createTable(db, "finding_counts", ["file_id", "code"], {
        text: ["file_id", "code", "severity"],
        integer: ["count"],
      });
      await createTable(db, "excerpts", ["file_id", "part", "first_line"], {
        text: ["file_id", "part"],
        integer: ["first_line"],
        [SEALED]: ["records"],
      });
      await db.schema.alterTable("files").addColumn("exchange", "text").execute();
      await db.schema.createIndex("tokens_by_hash").on("tokens").column("hash").execute();
      await db.schema.createIndex("file_events_by_file").on("file_events").column("file_id").execute();
      await db.schema.createIndex("findings_by_code").on("findings").columns(["file_id", "code", "position"]).execute();
      await sql`insert into finding_counts (file_id, code, severity, count)
        select file_id, code, min(severity), count(*) from findings group by file_id, code`.execute(db);
    },
  },
  "core-005": {
    up: (db: Kysely<unknown>) => createTable(db, "leases", ["lane"], { text: ["lane"], bigint: ["epoch"] }),
  },
  "core-006": {
    async up(db: Kysely<unknown>) {
      await sql`create index files_unfinished on files (partner, position)
        where direction = 'in' and status in ('waiting', 'processing')`.execute(db);
    },
  },
  "core-007": {
    async up(db: Kysely<unknown>) {
      await sql`alter table files add column unconfirmed integer not null default 0`.execute(db);
      await sql`create index files_unconfirmed on files (position) where unconfirmed = 1`.execute(db);
    },
  },
  "core-008": {
    up: (db: Kysely<unknown>) =>
      createTable(db, "sender_keys", ["partner", "hash"], { text: ["partner", "hash"], [SEALED]: ["passwords"] }),
  },
  "core-009": {
    async up(db: Kysely<unknown>) {
      const about = ["key?", "kind", "severity", "partner?", "file_id?"];
      const texts = ["summary", "cause", "next_step", "subject", "link"];
      await createTable(db, "problems", ["id"], {
        bigint: ["id"],
        text: [...about, ...texts, "since", "closed_at?", "closed_by?", "note?"],
      });
      await sql`create unique index problems_by_key on problems (key) where key is not null`.execute(db);
      await sql`create index problems_by_closed_at on problems (closed_at, id)`.execute(db);
      await sql`create index problems_by_file on problems (file_id)`.execute(db);
    },
  },
  "core-010": {
    async up(db: Kysely<unknown>) {
      await sql`alter table files add column has_errors integer not null default 0`.execute(db);
      await sql`update files set has_errors = 1 where status = 'processed'
        and (rejected > 0 or id in (select file_id from finding_counts where severity = 'error'))`.execute(db);
      await createTable(db, "corrections", ["file_id"], {
        text: ["file_id", "partner"],
        bigint: ["position"],
        [SEALED]: ["ways"],
      });
      await sql`create index corrections_by_partner on corrections (partner, position)`.execute(db);
      await createTable(db, "verdict_totals", ["day", "verdict"], {
        text: ["day", "verdict"],
        bigint: ["files", "records", "rejected"],
      });
      await sql`insert into verdict_totals (day, verdict, files, records, rejected)
        select substr(finished_at, 1, 10),
          case when status <> 'processed' then status when has_errors = 0 then 'accepted'
            when accepted = 0 then 'nothing-accepted' else 'partial' end,
          count(*), sum(records), sum(rejected)
        from files where direction = 'in' and finished_at is not null group by 1, 2`.execute(db);
      await sql`insert into site (name, value) select 'file-problems-owed', '' from files limit 1`.execute(db);
    },
  },
  "core-011": {
    async up(db: Kysely<unknown>) {
      const files = db.schema.alterTable("files");
      for (const column of ["delivered_to", "delivered_sha256", "stamp", "collected_at", "collection_problem"])
        await files.addColumn(column, "text").execute();
      await files.addColumn("delivered_bytes", "bigint").execute();
      await createTable(db, "partial_downloads", ["file_id"], { text: ["file_id", "progress"] });
      await sql`create index files_by_stamp on files (stamp) where stamp is not null`.execute(db);
      await sql`create index files_by_collection_problem on files (collection_problem)
        where collection_problem is not null`.execute(db);
      await sql`create index files_uncollected on files (partner, finished_at)
        where delivered_to = 'mailbox' and collected_at is null`.execute(db);
    },
  },
  "core-012": {
    async up(db: Kysely<unknown>) {
      await createTable(db, "deadlines", ["key"], {
        text: ["key", "name", "partner", "what", "opens_at", "due_at", "closes_at", "state"],
        integer: ["expected", "accepted", "made_up"],
      });
      await sql`create unique index deadlines_by_name on deadlines (name, due_at)`.execute(db);
      await sql`create index deadlines_by_due_at on deadlines (due_at)`.execute(db);
      await sql`create index deadlines_by_state on deadlines (state, name)`.execute(db);
      await sql`create index files_by_partner_and_time on files (partner, direction, created_at)`.execute(db);
    },
  },
  "core-013": {
    up: (db: Kysely<unknown>) =>
      createTable(db, "file_measures", ["file_id", "name"], { text: ["file_id", "name"], bigint: ["value"] }),
  },
  "core-014": {
    async up(db: Kysely<unknown>) {
      await createTable(db, "held_problem_mail", ["problem_id"], {
        bigint: ["problem_id"],
        integer: ["has_opened"],
        text: ["due_at"],
      });
      await createTable(db, "mail_bursts", ["name"], { text: ["name", "last_at"], bigint: ["events"] });
      await createTable(db, "digest_entries", ["position"], {
        bigint: ["position"],
        text: ["partner", "at", "event", "subject", "text"],
      });
    },
  },
  "core-015": {
    async up(db: Kysely<unknown>) {
      await createTable(db, "web_answers", ["id"], { text: ["id", "at", "answer"] });
      await sql`create index web_answers_by_at on web_answers (at)`.execute(db);
    },
  },
  "core-016": {
    async up(db: Kysely<unknown>) {
      await sql`alter table users add column time_zone text`.execute(db);
      await sql`alter table findings add column request_id text`.execute(db);
      await sql`alter table findings add column place text`.execute(db);
      await sql`create index findings_by_request on findings (request_id) where request_id is not null`.execute(db);
    },
  },
  "core-017": {
    async up(db: Kysely<unknown>) {
      // These hold every column that the counts of a partner's day read, so that counting reads no row.
      await sql`drop index files_by_partner_and_time`.execute(db);
      await sql`create index files_by_partner_and_time on files (partner, direction, created_at, status, accepted,
        rejected, has_errors, finished_at, format, folder, collected_at, delivered_to, unconfirmed, id)`.execute(db);
      await sql`drop index files_by_cause`.execute(db);
      await sql`create index files_by_cause on files (cause, status)`.execute(db);
    },
  },
  "core-018": {
    up: (db: Kysely<unknown>) =>
      createTable(db, "held_notices", ["position"], { bigint: ["position"], text: ["subject", "text", "due_at"] }),
  },
  "core-019": {
    up: (db: Kysely<unknown>) =>
      createTable(db, "holds", ["file_id"], {
        text: ["file_id", "held_at", "judgement", "approvals", "decision?"],
        integer: ["run", "approvers"],
      }),
  },
  "core-020": {
    async up(db: Kysely<unknown>) {
      await sql`alter table files add column series text not null default ''`.execute(db);
      await sql`create index files_by_series on files (partner, format, series, position)
        where direction = 'in' and status = 'processed'`.execute(db);
    },
  },
  "core-021": {
    up: (db: Kysely<unknown>) => createTable(db, "hold_reminders", ["file_id"], { text: ["file_id", "at"] }),
  },
  "core-022": {
    async up(db: Kysely<unknown>) {
      await sql`alter table files add column reversed_at text`.execute(db);
      await createTable(db, "reversals", ["file_id"], { text: ["file_id", "actor", "effect"] });
      await sql`alter table reversals add column reason text`.execute(db);
    },
  },
  "core-023": {
    up: (db: Kysely<unknown>) =>
      createTable(db, "pulled_files", ["partner", "name"], {
        text: ["partner", "name", "version", "sha256?", "file_id", "batch_folder?", "unseen_since?"],
      }),
  },
  "core-024": {
    async up(db: Kysely<unknown>) {
      await sql`alter table files add column unpacked_name text`.execute(db);
      await sql`alter table files add column archive_id text`.execute(db);
      await sql`alter table files add column archive_position bigint`.execute(db);
      await sql`alter table files add column archive_encrypted integer not null default 0`.execute(db);
      await sql`create index files_by_archive on files (archive_id, position) where archive_id is not null`.execute(db);
      await sql`drop index files_unfinished`.execute(db);
      await sql`create index files_unfinished on files (partner, coalesce(archive_position, position), position)
        where direction = 'in' and status in ('waiting', 'processing')`.execute(db);
    },
  },
  "core-025": {
    async up(db: Kysely<unknown>) {
      await sql`alter table files add column delivery_options text`.execute(db);
      await sql`create index files_by_given_name on files (name, partner) where delivery_options is not null`.execute(
        db,
      );
    },
  },
  "core-026": {
    async up(db: Kysely<unknown>) {
      await sql`alter table audit add column chain text`.execute(db);
      await createTable(db, "audit_upgrade", ["nodes"], { text: ["nodes"] });
      await sql`insert into audit_upgrade (nodes) values ('')`.execute(db);
    },
  },
  "core-027": {
    up: (db: Kysely<unknown>) =>
      createTable(db, "partner_owners", ["name"], {
        text: ["name", "state", "exchange?", "credentials?", "since?", "until?", "files_at?"],
      }),
  },
  "core-028": {
    up: (db: Kysely<unknown>) => db.schema.alterTable("users").addColumn("sign_on", "text").execute(),
  },
  "core-029": {
    async up(db: Kysely<unknown>) {
      await createTable(db, "milestones", ["partner", "step"], { text: ["partner", "step", "at", "file_id?"] });
      // A zip of several files is only their wrapping.
      const accepted = sql`direction = 'in' and status = 'processed' and rejected = 0 and has_errors = 0
        and id not in (select archive_id from files where archive_id is not null)`;
      for (const [step, at, shown] of [
        ["accepted", "finished_at", accepted],
        ["collected", "collected_at", sql`direction = 'out'`],
      ] as const) {
        await sql`insert into milestones (partner, step, at, file_id)
          select partner, ${sql.lit(step)}, ${sql.id(at)}, id from files where position in (
            select min(position) from files where ${shown} and ${sql.id(at)} is not null group by partner
          )`.execute(db);
      }
    },
  },
  "core-030": {
    async up(db: Kysely<unknown>) {
      await createTable(db, "key_uses", ["partner", "fingerprint", "purpose"], {
        text: ["partner", "fingerprint", "purpose", "used_at"],
      });
      await createTable(db, "submitted_keys", ["id"], {
        text: ["id", "partner", "kind", "fingerprint", "public_key", "submitted_by", "submitted_at"],
      });
    },
  },
};
