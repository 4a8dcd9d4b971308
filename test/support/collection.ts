import { createHash } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { expect } from "vitest";

export const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** Waits until the daemon has stored all that it noted of downloads. */
export function notesStored(site) {
  const folder = site.mailbox(".transit/collections");
  return expect.poll(() => (existsSync(folder) ? readdirSync(folder) : [])).toEqual([]);
}

export const eventsOf = (site, { id }, event) =>
  site.query("select detail from file_events where file_id = ? and event = ?", id, event).map(({ detail }) => detail);
