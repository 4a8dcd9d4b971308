export interface ByteRange {
  start: number;
  end: number;
}

/** Which bytes of a file have been written or read. Clients go in any order, and over some bytes twice. */
export class ByteRanges {
  /** Sorted, with adjacent ranges merged. */
  private readonly ranges: ByteRange[] = [];

  constructor(ranges: ByteRange[] = []) {
    for (const { start, end } of ranges) this.add(start, end);
  }

  get count(): number {
    return this.ranges.length;
  }

  /** How far the bytes reach from the file's start without a gap. */
  get fromStart(): number {
    const [first] = this.ranges;
    return first?.start === 0 ? first.end : 0;
  }

  list(): ByteRange[] {
    return this.ranges.map((range) => ({ ...range }));
  }

  add(start: number, end: number): void {
    if (end <= start) return;
    const first = this.firstWhere((range) => range.end >= start);
    const touched = this.ranges.slice(
      first,
      this.firstWhere((range) => range.start > end),
    );
    this.ranges.splice(first, touched.length, {
      start: Math.min(start, touched[0]?.start ?? start),
      end: Math.max(end, touched.at(-1)?.end ?? end),
    });
  }

  cutAt(size: number): void {
    this.ranges.length = this.firstWhere((range) => range.start >= size);
    const last = this.ranges.at(-1);
    if (last) last.end = Math.min(last.end, size);
  }

  private firstWhere(isPast: (range: ByteRange) => boolean): number {
    let [low, high] = [0, this.ranges.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      const range = this.ranges[middle];
      if (range && isPast(range)) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
