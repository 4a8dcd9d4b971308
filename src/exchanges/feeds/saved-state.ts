// The state that a feed saves from one file to the next. It is in the database, so it commits with the file.
import { pipeline, Readable, type Transform } from "node:stream";
import { createGunzip, createGzip } from "node:zlib";
import type { Keyring } from "../../crypto/keyring.js";
import { pagesBy } from "../../store/bulk.js";
import type { Db } from "../../store/tables.js";
import { ByteReader, type Bytes } from "../../system/bytes.js";
import { tablesOf } from "./tables.js";

const BLOCK_BYTES = 1 << 18;
const BLOCKS_PER_PAGE = 4;

export interface SavedStateKey {
  partner: string;
  name: string;
}

function through(content: Bytes, transform: Transform): AsyncIterable<Buffer> {
  return pipeline(Readable.from(content, { highWaterMark: 1 }), transform, () => undefined);
}

/** Compresses before the transaction, to keep the transaction short. */
export function packed(content: Bytes): AsyncIterable<Buffer> {
  return through(content, createGzip({ level: 1, chunkSize: BLOCK_BYTES }));
}

export function stateNameOf(layout: string, step: { name: string }): string {
  return `${layout}/${step.name}`;
}

export async function hasSavedState(db: Db, place: SavedStateKey): Promise<boolean> {
  const first = await tablesOf(db)
    .selectFrom("feed_kept")
    .select("position")
    .where((eb) => eb.and({ ...place }))
    .limit(1)
    .executeTakeFirst();
  return first !== undefined;
}

export async function findSavedState(
  db: Db,
  keyring: Keyring,
  place: SavedStateKey,
): Promise<(() => AsyncIterable<Buffer>) | undefined> {
  const query = tablesOf(db)
    .selectFrom("feed_kept")
    .select("position")
    .where((eb) => eb.and({ ...place }));
  async function* blocks(): AsyncGenerator<Buffer> {
    for await (const rows of pagesBy(query.select("block").limit(BLOCKS_PER_PAGE), ["position"]))
      for (const { block } of rows) yield Buffer.from(keyring.unseal(block) as string, "base64");
  }
  if (!(await hasSavedState(db, place))) return undefined;
  return () => through(blocks(), createGunzip({ chunkSize: BLOCK_BYTES }));
}

export async function replaceSavedState(
  db: Db,
  keyring: Keyring,
  place: SavedStateKey,
  packedContent: Bytes,
): Promise<void> {
  const tables = tablesOf(db);
  await tables
    .deleteFrom("feed_kept")
    .where((eb) => eb.and({ ...place }))
    .execute();
  const reader = new ByteReader(packedContent);
  try {
    for (let position = 1; ; position++) {
      const bytes = await reader.take(BLOCK_BYTES);
      if (bytes.length === 0) return;
      await tables
        .insertInto("feed_kept")
        .values({ ...place, position, block: keyring.seal(bytes.toString("base64")) })
        .execute();
    }
  } finally {
    await reader.close();
  }
}
