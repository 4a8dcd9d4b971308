import { appendFile, mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { Logger } from "pino";
import { groupBy } from "../../system/collections.js";
import { messageOf } from "../../system/errors.js";
import { KeyedQueue } from "../../system/keyed-queue.js";

export const ACCESS_EVENTS = [
  "login",
  "login-failed",
  "connection-refused",
  "logout",
  "upload",
  "upload-abandoned",
  "download",
  "rename",
  "delete",
  "refused",
] as const;

export interface AccessEvent {
  event: (typeof ACCESS_EVENTS)[number];
  address: string;
  /** The partner's id. For a failed log-in under a name that is nobody's, that name. */
  partner?: string;
  /** Of a log-in: `publickey`, `password` or `keyboard-interactive`, or two of them with a comma. */
  method?: string;
  key?: string;
  client?: string;
  path?: string;
  to?: string;
  bytes?: number;
  /** A `logout` has one where the client did not choose to leave. */
  reason?: string;
}

const WARNING_EVENTS = ["login-failed", "connection-refused", "upload-abandoned", "refused"];

/** JSON Lines, in one file for each day in UTC, so that nothing needs rotating. */
export class AccessLog {
  private readonly queue = new KeyedQueue();
  private unwritten: (AccessEvent & { time: string })[] = [];
  private readonly suffix: string;

  /**
   * With `host`, each machine has its own files. On a shared filesystem, two that append to one file overwrite each
   * other.
   */
  constructor(
    private readonly folder: string,
    private readonly log: Logger,
    host?: string,
  ) {
    this.suffix = host === undefined ? "" : `.${host.replace(/[^\w.-]/g, "_") || "_"}`;
  }

  record(entry: AccessEvent): void {
    const { event, ...details } = entry;
    this.log[WARNING_EVENTS.includes(event) || entry.reason !== undefined ? "warn" : "info"](details, `sftp ${event}`);
    this.unwritten.push({ time: new Date().toISOString(), ...entry });
    void this.queue.coalesce("write", () => this.write());
  }

  flushed(): Promise<void> {
    return this.queue.idle();
  }

  private async write(): Promise<void> {
    const days = groupBy(this.unwritten, ({ time }) => time.slice(0, 10));
    this.unwritten = [];
    try {
      await mkdir(this.folder, { recursive: true });
      for (const [day, entries] of days) {
        const text = entries.map((entry) => `${JSON.stringify(entry)}\n`).join("");
        await appendFile(join(this.folder, `access-${day}${this.suffix}.jsonl`), text, { mode: 0o640 });
      }
    } catch (error) {
      this.log.error({ cause: messageOf(error) }, "the access log could not be written");
    }
  }
}
