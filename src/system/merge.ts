/** Merges sorted sequences. Equal items come in the order of their sources. */
export async function* merged<Item>(
  sources: AsyncIterable<Item>[],
  isBefore: (a: Item, b: Item) => boolean,
): AsyncGenerator<Item> {
  const iterators = sources.map((source) => source[Symbol.asyncIterator]());
  try {
    const heads: { iterator: AsyncIterator<Item>; item: Item }[] = [];
    for (const iterator of iterators) {
      const next = await iterator.next();
      if (!next.done) heads.push({ iterator, item: next.value });
    }
    while (heads.length > 0) {
      const first = heads.reduce((best, head) => (isBefore(head.item, best.item) ? head : best));
      yield first.item;
      const next = await first.iterator.next();
      if (next.done) heads.splice(heads.indexOf(first), 1);
      else first.item = next.value;
    }
  } finally {
    for (const iterator of iterators) await iterator.return?.();
  }
}
