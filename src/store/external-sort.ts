import type { Spool } from "./spool.js";

export type Keyed = [key: string, value: string];

/** The most characters of keys and values that are in memory at once. */
const RUN_CHARACTERS = 16_000_000;
/** What an item costs beyond its text. */
const ITEM_OVERHEAD = 120;
const BATCH_CHARACTERS = 200_000;

function compareKeys(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Sorts more than memory holds, through sealed temporary files. Items of one key keep their order. */
export async function* sortedByKey(
  batches: AsyncIterable<Keyed[]> | Iterable<Keyed[]>,
  newSpool: () => Spool<Keyed>,
  runCharacters = RUN_CHARACTERS,
): AsyncGenerator<Keyed[]> {
  const runs: (AsyncIterable<Keyed[]> | Iterable<Keyed[]>)[] = [];
  let [held, size]: [Keyed[], number] = [[], 0];
  const sortHeld = (): Keyed[] => held.sort(([a], [b]) => compareKeys(a, b));
  for await (const batch of batches) {
    for (const item of batch) {
      held.push(item);
      size += item[0].length + item[1].length + ITEM_OVERHEAD;
    }
    if (size < runCharacters) continue;
    const run = newSpool();
    await run.add(sortHeld());
    runs.push(run.batches());
    [held, size] = [[], 0];
  }
  yield* mergeRuns([...runs, [sortHeld()]]);
}

/** Reads a sorted stream item by item, and waits only between its batches. */
export class Cursor<Item> {
  item: Item | undefined;
  private batch: Item[] = [];
  private index = 0;
  private readonly batches: AsyncIterator<Item[]> | Iterator<Item[]>;

  private constructor(batches: AsyncIterable<Item[]> | Iterable<Item[]>) {
    this.batches = Symbol.asyncIterator in batches ? batches[Symbol.asyncIterator]() : batches[Symbol.iterator]();
  }

  static async on<Item>(batches: AsyncIterable<Item[]> | Iterable<Item[]>): Promise<Cursor<Item>> {
    const cursor = new Cursor(batches);
    await cursor.fill();
    return cursor;
  }

  /** Returns false if the batch is used up: `fill` must then be awaited. */
  step(): boolean {
    this.item = this.batch[++this.index];
    return this.item !== undefined;
  }

  /** Leaves `item` undefined at the end of the stream. */
  async fill(): Promise<void> {
    for (let next = await this.batches.next(); next.done !== true; next = await this.batches.next()) {
      [this.batch, this.index, this.item] = [next.value, 0, next.value[0]];
      if (this.item !== undefined) return;
    }
  }
}

async function* mergeRuns(runs: (AsyncIterable<Keyed[]> | Iterable<Keyed[]>)[]): AsyncGenerator<Keyed[]> {
  const cursors = await Promise.all(runs.map((run) => Cursor.on(run)));
  let [merged, size]: [Keyed[], number] = [[], 0];
  for (;;) {
    let least: Cursor<Keyed> | undefined;
    for (const cursor of cursors) if (cursor.item && (!least?.item || cursor.item[0] < least.item[0])) least = cursor;
    if (!least?.item) break;
    merged.push(least.item);
    size += least.item[1].length + ITEM_OVERHEAD;
    if (!least.step()) await least.fill();
    if (size < BATCH_CHARACTERS) continue;
    yield merged;
    [merged, size] = [[], 0];
  }
  yield merged;
}
