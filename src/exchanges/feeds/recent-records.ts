// What a feed remembers of its sender's recent files, to count the records that come again.
import type { DateTime } from "luxon";
import type { Commit } from "../../contract/commit.js";
import type { Db } from "../../store/tables.js";
import { toDbTime } from "../../system/clock.js";
import { tablesOf } from "./tables.js";

const RECENT_DAYS = 90;
/** For records that name no period, since next month's may rightly be the same. */
const UNDATED_DAYS = 20;
/** For each sender. They take 16 MB in memory. */
export const MOST_RECORDS = 2_000_000;
const RECORDS_PER_BLOCK = 50_000;
const HASH_BYTES = Float64Array.BYTES_PER_ELEMENT;

/** Returns a test of whether a record's hash is among the recent ones. */
export async function loadRecent(
  db: Db,
  partner: string,
  now: DateTime,
  { isDated }: { isDated: boolean },
): Promise<(hash: number) => boolean> {
  const blocks = await recentBlocks(db, partner, now.minus({ days: isDated ? RECENT_DAYS : UNDATED_DAYS }));
  const hashes = new Float64Array(blocks.reduce((sum, { records }) => sum + records, 0));
  let size = 0;
  for (const { position } of blocks) {
    const block = await tablesOf(db)
      .selectFrom("feed_recent")
      .select("hashes")
      .where((eb) => eb.and({ partner, position }))
      .executeTakeFirst();
    // Retention may have removed it meanwhile.
    const bytes = Buffer.from(block?.hashes ?? "", "base64");
    for (let at = 0; at < bytes.length; at += HASH_BYTES) hashes[size++] = bytes.readDoubleLE(at);
  }
  const sorted = hashes.subarray(0, size).sort();
  return (hash) => {
    let [low, high] = [0, size];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((sorted[middle] ?? 0) < hash) low = middle + 1;
      else high = middle;
    }
    return sorted[low] === hash;
  };
}

/** Adds a file's hashes, and forgets those that are no longer recent. */
export async function saveRecent({ db, now }: Commit, partner: string, hashes: number[]): Promise<void> {
  const tables = tablesOf(db);
  const { last } = await tables
    .selectFrom("feed_recent")
    .select((eb) => eb.fn.max<number | null>("position").as("last"))
    .where("partner", "=", partner)
    .executeTakeFirstOrThrow();
  let position = last ?? 0;
  for (let start = 0; start < hashes.length; start += RECORDS_PER_BLOCK) {
    const block = hashes.slice(start, start + RECORDS_PER_BLOCK);
    const bytes = Buffer.alloc(block.length * HASH_BYTES);
    block.forEach((hash, index) => bytes.writeDoubleLE(hash, index * HASH_BYTES));
    const row = { partner, position: ++position, saved_at: toDbTime(now), records: block.length };
    await tables
      .insertInto("feed_recent")
      .values({ ...row, hashes: bytes.toString("base64") })
      .execute();
  }
  const oldest = (await recentBlocks(db, partner, now.minus({ days: RECENT_DAYS }))).at(-1)?.position ?? position + 1;
  await tables.deleteFrom("feed_recent").where("partner", "=", partner).where("position", "<", oldest).execute();
}

/** Newest first. */
async function recentBlocks(
  db: Db,
  partner: string,
  since: DateTime,
): Promise<{ position: number; records: number }[]> {
  const blocks = await tablesOf(db)
    .selectFrom("feed_recent")
    .select(["position", "records"])
    .where("partner", "=", partner)
    .where("saved_at", ">=", toDbTime(since))
    .orderBy("position", "desc")
    .execute();
  let total = 0;
  return blocks.filter(({ records }) => (total += records) <= MOST_RECORDS);
}
