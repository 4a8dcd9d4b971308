import { randomInt } from "node:crypto";
import type { Commit } from "../../../contract/commit.js";
import { isAmong } from "../../../store/bulk.js";
import { luhnDigit } from "./luhn.js";
import { tablesOf } from "./tables.js";

const PAN_LENGTH = 16;

export interface Pan {
  number: string;
  hash: string;
}

/** Unused card numbers. They are random, since sequential numbers are easy to guess. */
export class PanSupply {
  private unused = new Map<string, string>();

  constructor(
    private readonly commit: Commit,
    private readonly prefix: string,
  ) {}

  /** Finds numbers for the next batch of records. The batch before must have been saved. */
  async prepare(count: number): Promise<void> {
    const db = tablesOf(this.commit.db);
    const digits = PAN_LENGTH - 1 - this.prefix.length;
    this.unused = new Map();
    for (let round = 0; this.unused.size < count; round++) {
      if (round === 100) throw new Error(`The card numbers under ${this.prefix} are used up. Set another cardPrefix.`);
      while (this.unused.size < count) {
        const body = this.prefix + String(randomInt(10 ** digits)).padStart(digits, "0");
        this.unused.set(this.commit.keyring.lookupHash(body + luhnDigit(body)), body + luhnDigit(body));
      }
      const taken = await db
        .selectFrom("ebt_cards")
        .select("pan_hash")
        .where(isAmong("pan_hash", [...this.unused.keys()]))
        .execute();
      const inStock = await db
        .selectFrom("ebt_card_stock")
        .select("pan_hash")
        .where(isAmong("pan_hash", [...this.unused.keys()]))
        .execute();
      for (const { pan_hash } of [...taken, ...inStock]) this.unused.delete(pan_hash);
    }
  }

  take(): Pan {
    const [next] = this.unused;
    if (!next) throw new Error("More cards were issued than were prepared.");
    this.unused.delete(next[0]);
    return { hash: next[0], number: next[1] };
  }
}
