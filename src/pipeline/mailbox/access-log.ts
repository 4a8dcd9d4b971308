import type { Logger } from "pino";
import { groupBy } from "../../system/collections.js";
import { messageOf } from "../../system/errors.js";
import { KeyedQueue } from "../../system/keyed-queue.js";
import type { Timers } from "../../system/timers.js";
import { AccessLogFiles, type AccessLogFilesDeps } from "./access-log-files.js";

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
  /** Of a log-in: its key exchange, host key algorithm, cipher, any MAC and any signature, with spaces between. */
  algorithms?: string;
  path?: string;
  to?: string;
  bytes?: number;
  /** A `logout` has one where the client did not choose to leave. */
  reason?: string;
}

const WARNING_EVENTS = ["login-failed", "connection-refused", "upload-abandoned", "refused"];

/** A busy hub syncs the log and writes its head no more often than this. */
const HEAD_DELAY_MS = 1000;

interface AccessLogDeps extends AccessLogFilesDeps {
  readonly log: Logger;
  readonly timers: Timers;
}

/** JSON Lines, in one file for each day in UTC, so that nothing needs rotating. No session waits for it. */
export class AccessLog {
  private readonly queue = new KeyedQueue();
  private readonly files: AccessLogFiles;
  private unwritten: (AccessEvent & { time: string })[] = [];
  private isClosed = false;

  constructor(private readonly deps: AccessLogDeps) {
    this.files = new AccessLogFiles(deps);
  }

  async open(): Promise<void> {
    await this.files.open();
    this.saveHeadsSoon();
  }

  record(entry: AccessEvent): void {
    const { event, ...details } = entry;
    const level = WARNING_EVENTS.includes(event) || entry.reason !== undefined ? "warn" : "info";
    this.deps.log[level](details, `sftp ${event}`);
    this.unwritten.push({ time: new Date().toISOString(), ...entry });
    void this.queue.coalesce("write", () => this.write());
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.queue.run("write", () => this.write());
    await this.saveHeads();
    this.files.close();
  }

  private async write(): Promise<void> {
    const days = groupBy(this.unwritten, ({ time }) => time.slice(0, 10));
    this.unwritten = [];
    try {
      for (const [day, entries] of days) await this.files.append(day, entries);
    } catch (error) {
      this.deps.log.error({ cause: messageOf(error) }, "the access log could not be written");
    }
    this.saveHeadsSoon();
  }

  private saveHeadsSoon(): void {
    const { timers } = this.deps;
    if (this.isClosed || !this.files.hasUnsavedHeads || timers.isSet("access-log")) return;
    timers.set("access-log", HEAD_DELAY_MS, () => void this.saveHeads());
  }

  private saveHeads(): Promise<void> {
    return this.queue.coalesce("heads", async () => {
      await this.files.saveHeads().catch((error: unknown) => {
        this.deps.log.debug({ cause: messageOf(error) }, "the access log's head is not stored yet");
      });
      this.saveHeadsSoon();
    });
  }
}
