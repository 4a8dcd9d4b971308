import { posix } from "node:path";
import type { z } from "zod";
import { remoteServerShape } from "./remote-server.js";
import { choice, instant, list, seconds, section, text, wholeNumber } from "./values.js";

export const pull = section({
  ...remoteServerShape,
  /** Without a pattern, every file. */
  match: list(text),
  /** What is older by its modification time was fetched by another hub. */
  since: instant.optional(),
  everySeconds: wholeNumber(1, 86_400).default(300),
  /** The default changes nothing there, so that a rehearsal cannot remove a partner's files. */
  after: choice("delete", "move", "leave").default("leave"),
  /** Relative to `folder`. */
  moveTo: text.default("done"),
  /** An inbox. The default is the role's first. */
  into: text.optional(),
  /** Between the two looks that show a file to be whole. */
  settleSeconds: seconds.refine((count) => count <= 3600, "Use at most 3600.").default(5),
  /** A file that is older by its modification time needs no second look. */
  longUnchangedSeconds: wholeNumber(1).default(3600),
});

export type Pull = z.infer<typeof pull>;

export function movedTo({ folder, moveTo }: Pull): string {
  return posix.join(posix.isAbsolute(moveTo) ? "/" : folder, moveTo, ".").replace(/(.)\/$/, "$1");
}

/** For a site that may be a copy of the real one. Returns `undefined` if its pulls remove nothing. */
export function rehearsalWarning(partners: Iterable<{ id: string; pull?: Pull }>): string | undefined {
  const ids = [...partners].flatMap(({ id, pull }) => (pull && pull.after !== "leave" ? id : []));
  if (ids.length === 0) return undefined;
  return `This site deletes or moves the files that it pulls from ${ids.join(", ")}, so no other hub gets them. For a rehearsal against real servers, set pull.after to leave before it runs.`;
}

export function* pullConflicts(settings: Pull, inboxes: string[]): Generator<[setting: string, advice: string]> {
  const { into, after } = settings;
  if (inboxes.length === 0) yield ["pull", "This role sends no files."];
  else if (into && !inboxes.some((name) => name.toLowerCase() === into.toLowerCase()))
    yield ["pull.into", `The folders that this role sends to are ${inboxes.join(", ")}.`];
  if (after === "move" && movedTo(settings) === movedTo({ ...settings, moveTo: "." }))
    yield ["pull.moveTo", "Use another folder than pull.folder."];
}
