import { hash } from "node:crypto";

const SLOT = 4;

/**
 * The line on which each key was first seen. Stores 96 bits of each key's SHA-256 in a 16-byte slot, since a Map of
 * strings takes ten times the memory and is limited to 16 million keys.
 */
export class SeenKeys {
  private slots = new Uint32Array(1024 * SLOT);
  private size = 0;

  /** Returns the earlier line that had the key, if there is one. Lines count from 1. */
  add(key: string, line: number): number | undefined {
    const digest = hash("sha256", key, "buffer");
    const earlier = this.place(digest.readUInt32LE(0), digest.readUInt32LE(4), digest.readUInt32LE(8), line);
    if (earlier === undefined && ++this.size * SLOT > this.slots.length * 0.7) this.grow();
    return earlier;
  }

  private place(a: number, b: number, c: number, line: number): number | undefined {
    const { slots } = this;
    for (let at = (a * SLOT) % slots.length; ; at = (at + SLOT) % slots.length) {
      if (slots[at + 3] === 0) {
        slots.set([a, b, c, line], at);
        return undefined;
      }
      if (slots[at] === a && slots[at + 1] === b && slots[at + 2] === c) return slots[at + 3];
    }
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Uint32Array(old.length * 2);
    for (let at = 0; at < old.length; at += SLOT) {
      const line = old[at + 3] ?? 0;
      if (line !== 0) this.place(old[at] ?? 0, old[at + 1] ?? 0, old[at + 2] ?? 0, line);
    }
  }
}
