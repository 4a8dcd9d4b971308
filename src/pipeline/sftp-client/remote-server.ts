/** A drop box that takes uploads alone hides whether a file is there. */
export type RemoteSize = number | "missing" | "hidden";

/**
 * Another machine's files, for pushing to a partner and for a bank that talks to its hub. A request returns a result,
 * or throws a `RemoteRefusal`, or throws another `RetryableError` after which the connection is unusable. Arguments and
 * results are plain data.
 */
export interface RemoteServer {
  readonly address: string;
  readonly isOpen: boolean;
  /** The oldest first. */
  filesIn(folder: string): Promise<{ name: string; size: number }[]>;
  sizeOf(path: string): Promise<RemoteSize>;
  download(path: string, localPath: string): Promise<void>;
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
  /** With the folders above it. */
  makeFolder(path: string): Promise<void>;
  /** Never throws. */
  close(): Promise<void>;
}
