// What an arrival is about, as its handler tells it. By this the pipeline knows a corrected file from an unrelated one.

/** The ways in which a later file can show that it corrects this one. Each is a list of keys that must all be accepted. */
export type Ways = Record<string, string[]>;

/** Of a larger file, records at even steps stand for all. */
const MAX_SAMPLE = 1000;

export class Contents {
  /** Whether a later file of the same name may count as this one's correction. */
  isKnownByName = true;
  private identities: string[] = [];
  private sample: string[] = [];
  private step = 1;
  private records = 0;
  private readonly found = new Set<string>();

  /** `awaited` has the keys of the sender's files that are not corrected yet. */
  constructor(private readonly awaited: ReadonlySet<string> = new Set()) {}

  /** Names the whole file or a part of it, as a sequence number does. A file with errors may still be accepted. */
  identify(key: string, isAccepted = true): void {
    this.identities.push(key);
    if (isAccepted) this.cross(key);
  }

  /**
   * Notes one record. Its key must stay the same when the record is corrected, and is `undefined` if it has none.
   * `keyOf` is rarely called, unless a correction is awaited.
   */
  record(isAccepted: boolean, keyOf: () => string | undefined): void {
    if (isAccepted && this.awaited.size > 0) this.cross(keyOf());
    if (this.records++ % this.step !== 0) return;
    const key = keyOf();
    if (key === undefined || this.sample.push(key) <= MAX_SAMPLE) return;
    this.sample = this.sample.filter((_, index) => index % 2 === 0);
    this.step *= 2;
  }

  /** For a sender whose file names mean nothing: once the file is known by its content, its name does not count. */
  ignoreName(): void {
    this.isKnownByName = false;
  }

  ways(): Ways {
    return { identities: this.identities, records: this.sample };
  }

  /** Whether this file has accepted a key that was awaited. */
  has(key: string): boolean {
    return this.found.has(key);
  }

  private cross(key: string | undefined): void {
    if (key !== undefined && this.awaited.has(key)) this.found.add(key);
  }
}
