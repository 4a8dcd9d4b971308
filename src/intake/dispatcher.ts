import { setTimeout as delay } from "node:timers/promises";
import type { HubContext } from "../daemon/context.js";
import { masked } from "../records/findings.js";
import { stored } from "../schedule/clock.js";
import { findFile, nextArrivals, UNFINISHED } from "../store/files.js";
import type { FileRow } from "../store/tables.js";
import { codeOf, isPassingFault, messageOf } from "../system/errors.js";
import { tellProgress } from "../system/progress.js";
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

  /** `partnerId` is the only one for whom something has changed, if that is known. */
  wake(partnerId?: string): Promise<void> {
    const { db, cluster } = this.context;
    const queue = cluster?.queue;
    if (!queue) return this.find("start", () => this.startNext());
    return this.find(`offer/${partnerId ?? ""}`, async () => {
      const startable = (await nextArrivals(db, partnerId)).filter((file) => this.canStart(file));
      await queue.offer(
        "arrival",
        startable.map(({ partner }) => partner),
      );
    });
  }

  /** A partner that the queue has given to this node. Another node that is at it will offer what it leaves. */
  async work(partnerId: string): Promise<void> {
    await this.find(`work/${partnerId}`, async () => {
      const [file] = await nextArrivals(this.context.db, partnerId);
      if (file && this.canStart(file)) this.start(file, { ifFree: true });
    });
    await this.running.get(partnerId)?.done;
  }

  /** Resolves once every arrival up to a position has ended, or waits for its day or for a retry. */
  async drain(lastPosition: number): Promise<void> {
    for (;;) {
      const endedBefore = this.ended;
      await this.find("start", () => this.startNext());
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

  private find(lane: string, step: () => Promise<void>): Promise<void> {
    const attempt = { what: "Finding the files that wait", retry: () => void this.wake() };
    return this.lanes.pass(lane, async () => {
      if (!this.context.stopping) await this.context.faults.attempt(attempt, step);
    });
  }

  private async startNext(): Promise<void> {
    // A partner that is busy now may finish while the query runs, and its answer would then be stale.
    const busy = new Set(this.running.keys());
    for (const file of await nextArrivals(this.context.db)) {
      if (this.running.size >= this.concurrency()) return;
      if (!busy.has(file.partner) && this.canStart(file)) this.start(file, { ifFree: false });
    }
  }

  private canStart(file: FileRow): boolean {
    const { site, clock, faults, stopping } = this.context;
    const isEarly = file.due_at > file.created_at && file.due_at > stored(clock.now());
    const isHeld = this.running.has(file.partner) || faults.isWaiting(processingOf(file));
    return !stopping && !isEarly && !isHeld && site.config.partners.has(file.partner);
  }

  private start(file: FileRow, options: { ifFree: boolean }): void {
    const { context } = this;
    const state = { wasOurs: false };
    const process = (owner: HubContext): Promise<void> => {
      state.wasOurs = true;
      return this.process(owner, file);
    };
    const done = context.faults
      .attempt({ what: processingOf(file), retry: () => void this.wake() }, () =>
        context.own(`arrivals/${file.partner}`, process, options),
      )
      .then(() => {
        this.running.delete(file.partner);
        this.ended++;
        if (!state.wasOurs) return;
        this.onCommitted();
        void this.wake(file.partner);
      });
    this.running.set(file.partner, { position: file.position, done });
  }

  private async process(owner: HubContext, file: FileRow): Promise<void> {
    const { db, log, workers } = owner;
    const about = { partner: file.partner, file: file.id, name: file.name };
    tellProgress(`processing ${file.name} from ${file.partner}`);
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
        if (tries === TRIES) return this.setAside(owner, file, error);
        await delay(PAUSE_BETWEEN_TRIES_MS);
      }
    }
  }

  private async setAside({ db, site, clock }: HubContext, file: FileRow, error: unknown): Promise<void> {
    const message = `The hub failed ${TRIES} times to process the file: ${masked(messageOf(error))}`;
    const failure = { now: clock.now(), unreadable: UNREADABLE.includes(codeOf(error) ?? ""), message };
    await db.transaction().execute(async (transaction) => {
      const current = await findFile(transaction, file.id);
      if (current && UNFINISHED.includes(current.status)) await failArrival(transaction, site, current, failure);
    });
  }
}

function processingOf({ id, partner }: FileRow): string {
  return `Processing the file ${id} of ${partner}`;
}
