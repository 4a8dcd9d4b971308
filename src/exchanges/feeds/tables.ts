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

type FeedTables = Record<"feed_contents", ContentsTable> & Record<"feed_kept", SavedStateTable>;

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
};
