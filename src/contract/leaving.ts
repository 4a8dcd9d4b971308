import type { Db } from "../store/tables.js";
import { grouped } from "../system/text.js";
import type { Commit } from "./commit.js";
import type { Reader } from "./reader.js";

/** Something that a partner's removal would affect. */
export interface OpenItem {
  count: number;
  /** Such as "Files that wait to be processed: 2". */
  what: string;
  /** What the removal does with it, as a sentence. */
  effect: string;
  /** The removal would leave work undone, and so needs to be forced. */
  isUnfinished: boolean;
}

/** An exchange's part in a partner's removal. `name` is the partner's id, or its retired name. */
export interface Leaving {
  /** What the exchange calls the columns that hold a partner's id, other than `partner`. */
  columns?: string[];
  openItems(reader: Reader, name: string): Promise<OpenItem[]>;
  /** Ends the work that only this partner could have finished. */
  giveUp?(commit: Commit, name: string): Promise<void>;
  /** Runs after the partner's rows have been given this name. */
  renamed?(db: Db, name: string): Promise<void>;
}

/** Both give no item for a count of zero. */
export function unfinished(label: string, count: number, effect: string): OpenItem[] {
  return count > 0 ? [{ count, what: `${label}: ${grouped(count)}`, effect, isUnfinished: true }] : [];
}

export function affected(label: string, count: number, effect: string): OpenItem[] {
  return unfinished(label, count, effect).map((item) => ({ ...item, isUnfinished: false }));
}
