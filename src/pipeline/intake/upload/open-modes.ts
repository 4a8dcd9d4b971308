// Decides whether an upload is a new file or continues the file of its name, from how it was opened and written.
import { isFinal, type Location } from "../../mailbox/place.js";
import { conflict, failure, missing, taken } from "../../mailbox/errors.js";
import { isTrigger } from "./closed-batch.js";
import type { InboxFile } from "./inbox-files.js";

/** The flags of an open, as in POSIX. */
export interface OpenFlags {
  creates: boolean;
  truncates: boolean;
  appends: boolean;
  isExclusive: boolean;
}

export const NEW_FILE: OpenFlags = { creates: true, truncates: true, appends: false, isExclusive: false };

export type InitialContent =
  | { kind: "empty" }
  /** It starts as a copy of the file that waits under its name. */
  | { kind: "copy" }
  /** Empty, although the client sees a file of this size. Only a whole new file can follow that one. */
  | { kind: "unreachable"; size: number };

export interface NameState {
  file: InboxFile | undefined;
  /** If there is no file, the one that was claimed recently. `isShown` says that this session's stat still shows it. */
  claimed: { size: number; isShown: boolean } | undefined;
  isOpenElsewhere: boolean;
}

/** What a client has done with an open file. */
export interface WriteSummary {
  size: number;
  isChanged: boolean;
  isSizeSet: boolean;
  /** How far the client's own bytes reach from the start without a gap. */
  writtenFromStart: number;
}

export function initialContentOf(location: Location, flags: OpenFlags, state: NameState): InitialContent {
  const { file } = state;
  if (file && flags.isExclusive) throw failure("That name is taken");
  if (!file && !flags.creates && !state.claimed?.isShown) throw missing();
  if (flags.truncates || flags.isExclusive || isTrigger(location)) return { kind: "empty" };
  if (file) {
    // Another program may still be writing a file that it put there, and nothing says when that is complete.
    if (file.sender !== undefined || !isFinal(location)) return { kind: "copy" };
    return unreachable(flags, Number(file.stats.size));
  }
  if (state.claimed?.size) {
    if (flags.appends || !flags.creates) throw taken();
    if (state.claimed.isShown) return unreachable(flags, state.claimed.size);
  }
  if (flags.appends && state.isOpenElsewhere) throw conflict("Another session is still uploading this file");
  return { kind: "empty" };
}

export function unreachable({ appends }: OpenFlags, size: number): InitialContent {
  if (appends) throw taken();
  return { kind: "unreachable", size };
}

/**
 * A `continuation` replaces the file that the name had at the open, and no other. `scp` and others send a new file
 * without truncating, so an upload that keeps no byte of the earlier file is `new`.
 */
export function outcomeOf(
  { start, flags, isOfOtherSession }: { start: InitialContent; flags: OpenFlags; isOfOtherSession: boolean },
  { size, isChanged, isSizeSet, writtenFromStart }: WriteSummary,
): "new" | "continuation" | "unchanged" {
  if (start.kind === "empty") return "new";
  if (!isChanged) return "unchanged";
  if (start.kind === "unreachable") {
    if (size < start.size && !(isSizeSet && flags.creates)) throw taken();
    return "new";
  }
  if (!flags.creates || flags.appends) return "continuation";
  if (writtenFromStart >= size) return "new";
  // A shorter file of the same name looks just like a corrected first line, and either guess would misread the other.
  if (isOfOtherSession && writtenFromStart > 0 && !isSizeSet)
    throw conflict("This would leave the end of an earlier file of this name. Truncate it, or use another name");
  return "continuation";
}
