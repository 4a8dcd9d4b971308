// Decides when several partial downloads add up to a whole one.
//
// The hub knows what it sent, but not what arrived. A client that closes the file has what it read. One that lost its
// connection may lack the last of it, so those bytes count only once a later download resumes after them.
import { ByteRanges, type ByteRange } from "../../system/byte-ranges.js";

export interface Download {
  id: string;
  /** Of the process that served it. */
  run: string;
  /** `started` is noted ahead, with all that the client may go on to read, in case the hub dies before the end. */
  outcome: "started" | "closed" | "broken";
  size: number;
  /** The lowest offset that was asked for. */
  from: number;
  ranges: ByteRange[];
}

/** Stored as JSON, in `partial_downloads`. */
export interface DownloadProgress {
  received: ByteRange[];
  sent: ByteRange[];
  started: Download[];
}

export const NO_PROGRESS: DownloadProgress = { received: [], sent: [], started: [] };

const merged = (ranges: ByteRange[]): ByteRange[] => new ByteRanges(ranges).list();

/** Adding the same download twice changes nothing. */
export function withDownload(progress: DownloadProgress, download: Download): DownloadProgress | "whole" {
  const { id, run, outcome, size, from, ranges } = download;
  const started = progress.started.filter((other) => other.id !== id);
  if (outcome === "started") return { ...progress, started: [...started, download] };
  if (outcome === "broken") return { ...progress, started, sent: merged([...progress.sent, ...ranges]) };

  // One that this process started is still running, since its end would have been noted.
  const interrupted = started.filter((other) => other.run !== run).flatMap((other) => other.ranges);
  const resumedAfter = new ByteRanges([...progress.sent, ...interrupted]);
  resumedAfter.cutAt(from);
  const received = new ByteRanges([...progress.received, ...resumedAfter.list(), ...ranges]);
  return received.fromStart >= size ? "whole" : { ...progress, started, received: received.list() };
}
