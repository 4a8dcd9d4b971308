// Excerpts are stored in sealed, compressed blocks, so that one query finds the record for any finding of a large file.
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { Keyring } from "../crypto/keyring.js";
import type { Excerpt } from "../records/excerpts.js";
import { Refusal } from "../system/errors.js";
import type { Db } from "./tables.js";

const PER_BLOCK = 100;

interface Place {
  file_id: string;
  /** Blank, unless the arrival is a folder. */
  part: string;
}

export async function storeExcerpts(
  db: Db,
  keyring: Keyring,
  place: Place,
  batches: AsyncIterable<Excerpt[]>,
): Promise<void> {
  let block: Excerpt[] = [];
  const flush = async (): Promise<void> => {
    const [first] = block;
    if (!first) return;
    const records = keyring.seal(deflateRawSync(JSON.stringify(block), { level: 1 }).toString("base64"));
    block = [];
    await db
      .insertInto("excerpts")
      .values({ ...place, first_line: first.line, records })
      .execute();
  };
  try {
    for await (const excerpts of batches)
      for (const excerpt of excerpts) if (block.push(excerpt) === PER_BLOCK) await flush();
  } catch (error) {
    // The findings already report this error. The records before it are still worth showing.
    if (!(error instanceof Refusal)) throw error;
  }
  await flush();
}

export class ExcerptReader {
  private readonly loaded = new Map<string, Excerpt>();

  constructor(
    private readonly db: Db,
    private readonly keyring: Keyring,
  ) {}

  async find(place: Place, line: number): Promise<Excerpt | undefined> {
    const keyOf = (number: number): string => `${place.file_id}/${place.part}/${number}`;
    if (!this.loaded.has(keyOf(line))) {
      const block = await this.db
        .selectFrom("excerpts")
        .select("records")
        .where((eb) => eb.and({ ...place }))
        .where("first_line", "<=", line)
        .orderBy("first_line", "desc")
        .limit(1)
        .executeTakeFirst();
      const json = block
        ? inflateRawSync(Buffer.from(this.keyring.unseal(block.records) as string, "base64")).toString()
        : "[]";
      for (const excerpt of JSON.parse(json) as Excerpt[]) this.loaded.set(keyOf(excerpt.line), excerpt);
    }
    return this.loaded.get(keyOf(line));
  }
}
