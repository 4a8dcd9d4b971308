import type { Kysely, Migration } from "kysely";
import { createTable, SEALED } from "../../store/migrations.js";
import type { Db, Tables } from "../../store/tables.js";

/** The content hash of each applied file, for detecting duplicates. */
interface ContentsTable {
  partner: string;
  sha256: string;
  file_id: string;
  name: string;
}

/** A step's saved state: a gzip stream, in sealed blocks. */
interface SavedStateTable {
  partner: string;
  name: string;
  position: number;
  block: Buffer;
}

/** A block of a recent file's records, each as a keyed hash of its key, period and amount. */
interface RecentTable {
  partner: string;
  position: number;
  saved_at: string;
  records: number;
  /** Little-endian doubles, in base64. */
  hashes: string;
}

/** The files of one route, as series.ts explains. */
export interface SeriesTable {
  partner: string;
  format: string;
  series: string;
  /** Those of the route that last used it. */
  patterns: string;
  last_name: string;
  last_archive: string | null;
  used_at: string;
}

type FeedTables = Record<"feed_series", SeriesTable> &
  Record<"feed_recent", RecentTable> &
  Record<"feed_contents", ContentsTable> &
  Record<"feed_kept", SavedStateTable>;

export function tablesOf(db: Db): Kysely<Tables & FeedTables> {
  return db.withTables<FeedTables>();
}

export const migrations: Record<string, Migration> = {
  "feed-001": {
    async up(db: Kysely<unknown>) {
      await createTable(db, "feed_contents", ["partner", "sha256", "file_id"], {
        text: ["partner", "sha256", "file_id", "name"],
      });
      await createTable(db, "feed_kept", ["partner", "name", "position"], {
        text: ["partner", "name"],
        integer: ["position"],
        [SEALED]: ["block"],
      });
    },
  },
  "feed-002": {
    up: (db: Kysely<unknown>) =>
      createTable(db, "feed_recent", ["partner", "position"], {
        text: ["partner", "saved_at", "hashes"],
        integer: ["position", "records"],
      }),
  },
  "feed-003": {
    up: (db: Kysely<unknown>) =>
      createTable(db, "feed_series", ["partner", "format", "series"], {
        text: ["partner", "format", "series", "patterns", "last_name", "last_archive?", "used_at"],
      }),
  },
};
