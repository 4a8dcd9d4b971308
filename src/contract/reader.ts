import type { DateTime } from "luxon";
import type { Config } from "../config/schema.js";
import type { Keyring } from "../crypto/keyring.js";
import type { Db } from "../store/tables.js";

/** What the console and the API need to read a site's data. */
export interface Reader {
  db: Db;
  config: Config;
  keyring: Keyring;
  now: DateTime;
}

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

/** `rows` must be fetched with a limit of one more than the page size, which shows whether another page follows. */
export function pageOf<Row, Item>(
  rows: Row[],
  limit: number,
  cursorOf: (row: Row) => string | number,
  itemOf: (row: Row) => Item,
): Page<Item> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return { items: rows.slice(0, limit).map(itemOf), nextCursor: last === undefined ? null : String(cursorOf(last)) };
}

export class BadCursor extends Error {
  constructor() {
    super("cursor is not one that this list gave. Pass the nextCursor of the page before, or leave it out.");
  }
}

/**
 * Returns the pattern's groups. A malformed cursor is refused, because an empty page would look like the end of the
 * list.
 */
export function partsOfCursor(cursor: string, pattern: RegExp): string[] {
  const match = pattern.exec(cursor);
  if (!match) throw new BadCursor();
  return match.slice(1);
}

export function positionIn(cursor: string): number {
  return Number(partsOfCursor(cursor, /^(\d{1,15})$/)[0]);
}
