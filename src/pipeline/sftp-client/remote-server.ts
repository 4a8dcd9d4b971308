import type { Measured } from "../../system/bytes.js";

/** A drop box that takes uploads alone hides whether a file is there. */
export type RemoteSize = number | "missing" | "hidden";

export interface RemoteStats {
  /** A link to a file counts as that file. */
  kind: "file" | "folder" | "other";
  /** Some servers do not say. */
  size?: number;
  /** In milliseconds by the server's clock, to the second. Some servers do not say. */
  modifiedAt?: number;
  /** Why an `other` cannot be fetched, such as "it is a link to a folder". */
  why?: string;
}

export interface RemoteEntry extends RemoteStats {
  name: string;
}

/**
 * Another machine's files, for push and pull, and for a bank that talks to its hub. A request returns a result,
 * or throws a `RemoteRefusal`, or throws another `RetryableError` after which the connection is unusable. Arguments and
 * results are plain data.
 */
export interface RemoteServer {
  readonly address: string;
  readonly isOpen: boolean;
  /** The oldest first, and then by name. Without "." and "..". */
  list(folder: string): Promise<RemoteEntry[]>;
  /** Follows links. Returns `undefined` if nothing is there, and throws a refusal if the server will not say. */
  stat(path: string): Promise<RemoteStats | undefined>;
  sizeOf(path: string): Promise<RemoteSize>;
  /** The server's own absolute name for a path. */
  realPath(path: string): Promise<string>;
  /**
   * Returns the size of the local file, which is synced. It stops as soon as there are more than `maxBytes`, and the
   * caller then removes the local file.
   */
  download(path: string, localPath: string, maxBytes?: number): Promise<number | "too-large">;
  /** Reads a file without keeping it. */
  digestOf(path: string, maxBytes?: number): Promise<Measured | "too-large">;
  /** Whether it has the content of a local file, or of its first `length` bytes. */
  matches(path: string, localPath: string, length?: number): Promise<boolean>;
  /**
   * Creates an empty file and leaves it open. Some servers deliver a file when it is closed, so closing is a separate
   * step.
   */
  create(path: string): Promise<void>;
  /** Fills a file that `create` has opened. `range` includes its end. */
  write(path: string, localPath: string, range?: { start: number; end: number }): Promise<void>;
  /** Does nothing on a server that cannot sync. */
  sync(path: string): Promise<void>;
  closeFile(path: string): Promise<void>;
  /** Some servers replace a file that has the new name, and others refuse. With `ifFree`, most refuse. */
  rename(from: string, to: string, options?: { ifFree: boolean }): Promise<void>;
  remove(path: string): Promise<void>;
  /** Only an empty one. */
  removeFolder(path: string): Promise<void>;
  /** With the folders above it. */
  makeFolder(path: string): Promise<void>;
  /** Never throws. */
  close(): Promise<void>;
}
