import { setTimeout as delay } from "node:timers/promises";
import type { HubContext } from "../daemon/context.js";
import { masked } from "../records/findings.js";
import { stored } from "../schedule/clock.js";
import { findFile, nextArrivals, UNFINISHED } from "../store/files.js";
import type { FileRow } from "../store/tables.js";
import { codeOf, isPassingFault, messageOf } from "../system/errors.js";
import { Lanes } from "../system/lanes.js";
import { failArrival } from "./finish.js";

const TRIES = 3;
const PAUSE_BETWEEN_TRIES_MS = 500;
const UNREADABLE = ["SEAL_BROKEN", "ENOENT", "EIO", "EISDIR"];

/** Hands waiting arrivals to the worker threads: one at a time for each partner, and partners side by side. */
export class Dispatcher {
  private readonly lanes = new Lanes();
  private readonly running = new Map<string, { position: number; done: Promise<void> }>();
  private ended = 0;

  constructor(
    private readonly context: HubContext,
    private readonly concurrency: () => number,
    private readonly onCommitted: () => void,
  ) {}

  wake(): Promise<void> {
    const attempt = { what: "Finding the files that wait", retry: () => void this.wake() };
    return this.lanes.pass("start", async () => {
      if (!this.context.stopping) await this.context.faults.attempt(attempt, () => this.startNext());
    });
  }

  /** Resolves once every arrival up to a position has ended, or waits for its day or for a retry. */
  async drain(lastPosition: number): Promise<void> {
    for (;;) {
      const endedBefore = this.ended;
      await this.wake();
      if (this.ended !== endedBefore) continue;
      const running = [...this.running.values()];
      const isFull = running.length >= this.concurrency();
      if (!isFull && running.every(({ position }) => position > lastPosition)) return;
      await Promise.race(running.map(({ done }) => done));
    }
  }

  async idle(): Promise<void> {
    await this.lanes.idle();
    await Promise.all([...this.running.values()].map(({ done }) => done));
  }

  private async startNext(): Promise<void> {
    const { db, site, clock, faults } = this.context;
    // A partner that is busy now may finish while the query runs, and its answer would then be stale.
    const busy = new Set(this.running.keys());
    for (const file of await nextArrivals(db)) {
      if (this.context.stopping || this.running.size >= this.concurrency()) return;
      const what = `Processing the file ${file.id} of ${file.partner}`;
      const isEarly = file.due_at > file.created_at && file.due_at > stored(clock.now());
      if (busy.has(file.partner) || isEarly || faults.isWaiting(what) || !site.config.partners.has(file.partner))
        continue;
      const done = faults
        .attempt({ what, retry: () => void this.wake() }, () => this.process(file))
        .then(() => {
          this.running.delete(file.partner);
          this.ended++;
          this.onCommitted();
          void this.wake();
        });
      this.running.set(file.partner, { position: file.position, done });
    }
  }

  private async process(file: FileRow): Promise<void> {
    const { db, log, workers } = this.context;
    const about = { partner: file.partner, file: file.id, name: file.name };
    await db
      .updateTable("files")
      .set({ status: "processing" })
      .where("id", "=", file.id)
      .where("status", "=", "waiting")
      .execute();
    for (let tries = 1; ; tries++) {
      try {
        const outcome = await workers.run("processArrival", { fileId: file.id });
        if (outcome?.verdict === "rejected") log.warn(about, "rejected");
        else if (outcome) log.info({ ...about, format: outcome.format, ...outcome.counts }, "processed");
        return;
      } catch (error) {
        if (isPassingFault(error) || this.context.stopping) throw error;
        log.error(
          { ...about, tries, cause: masked(error instanceof Error ? (error.stack ?? "") : "") },
          "the handler failed",
        );
        if (tries === TRIES) return this.setAside(file, error);
        await delay(PAUSE_BETWEEN_TRIES_MS);
      }
    }
  }

  private async setAside(file: FileRow, error: unknown): Promise<void> {
    const { db, site, clock } = this.context;
    const message = `The hub failed ${TRIES} times to process the file: ${masked(messageOf(error))}`;
    const failure = { now: clock.now(), unreadable: UNREADABLE.includes(codeOf(error) ?? ""), message };
    await db.transaction().execute(async (transaction) => {
      const current = await findFile(transaction, file.id);
      if (current && UNFINISHED.includes(current.status)) await failArrival(transaction, site, current, failure);
    });
  }
}
