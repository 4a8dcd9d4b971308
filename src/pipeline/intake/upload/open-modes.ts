// What an upload is to the file that its name had, by the way that it was opened and written.
import { isFinal, type Location } from "../../mailbox/place.js";
import { conflict, failure, missing, taken } from "../../mailbox/errors.js";
import { isTrigger } from "./closed-batch.js";
import type { InboxFile } from "./inbox-files.js";

/** SFTP's flags for an open. */
export interface OpenFlags {
  creates: boolean;
  truncates: boolean;
  appends: boolean;
  isExclusive: boolean;
}

export const NEW_FILE: OpenFlags = { creates: true, truncates: true, appends: false, isExclusive: false };

export type Start =
  | { kind: "empty" }
  /** As a copy of the file that waits under its name. */
  | { kind: "copy" }
  /** Empty, although the client sees a file of this size. Only a whole new file can follow that one. */
  | { kind: "out-of-reach"; size: number };

export interface NameState {
  file: InboxFile | undefined;
  /** Where there is no file, the one that was taken lately. `isShown` says that this session's stat still shows it. */
  taken: { size: number; isShown: boolean } | undefined;
  isOpenElsewhere: boolean;
}

/** What a client has done with an open file. */
export interface Writing {
  size: number;
  isChanged: boolean;
  isSizeSet: boolean;
  /** How far the client's own bytes reach from the start without a gap. */
  writtenFromStart: number;
}

export function startOf(location: Location, flags: OpenFlags, state: NameState): Start {
  const { file } = state;
  if (file && flags.isExclusive) throw failure("That name is taken");
  if (!file && !flags.creates && !state.taken?.isShown) throw missing();
  if (flags.truncates || flags.isExclusive || isTrigger(location)) return { kind: "empty" };
  if (file) {
    // Something else may still be writing a file that it put there, and nothing can tell when that is whole.
    if (file.sender !== undefined || !isFinal(location)) return { kind: "copy" };
    return outOfReach(flags, Number(file.stats.size));
  }
  if (state.taken?.size) {
    if (flags.appends || !flags.creates) throw taken();
    if (state.taken.isShown) return outOfReach(flags, state.taken.size);
  }
  if (flags.appends && state.isOpenElsewhere) throw conflict("Another session is still uploading this file");
  return { kind: "empty" };
}

export function outOfReach({ appends }: OpenFlags, size: number): Start {
  if (appends) throw taken();
  return { kind: "out-of-reach", size };
}

/**
 * A `continuation` takes the place of what the name had at the open, and of nothing else. `scp` and others send a new
 * file without truncating, so one that keeps no byte of the earlier file is `new`.
 */
export function outcomeOf(
  { start, flags, isOfOtherSession }: { start: Start; flags: OpenFlags; isOfOtherSession: boolean },
  { size, isChanged, isSizeSet, writtenFromStart }: Writing,
): "new" | "continuation" | "unchanged" {
  if (start.kind === "empty") return "new";
  if (!isChanged) return "unchanged";
  if (start.kind === "out-of-reach") {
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
