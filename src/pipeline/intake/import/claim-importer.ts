import { setTimeout as delay } from "node:timers/promises";
import type { Site } from "../../../site/site.js";
import type { PauseBarrier } from "../../../system/pause-barrier.js";
import type { WithLease } from "../../runtime/leased.js";
import type { Attempt, RetrySupervisor } from "../../runtime/retry-supervisor.js";
import { chunksOf } from "../../../system/collections.js";
import { KeyedQueue } from "../../../system/keyed-queue.js";
import { FEW_FILES } from "../scan/backlogs.js";
import { claimIn, partnersWithClaims, type Claim } from "../claim/claims.js";
import type { Intake } from "../intake.js";
import { importClaim, type ImportDeps } from "./copy-to-vault.js";
import { RENAME_GRACE_MS } from "../scan/readiness.js";
import { mayHoldCandidates } from "../scan/scan-mailbox.js";

/** One wake-up of this thread then serves several, and an upload's next write waits behind no more than these. */
const GLANCES_AT_ONCE = 32;

interface ClaimImporterDeps extends ImportDeps {
  readonly site: Site;
  readonly stopping: boolean;
  readonly retries: RetrySupervisor;
  readonly barrier: PauseBarrier;
  readonly withLease: WithLease;
}

/** Moves claims to the vault, which gives each arrival its place in the order. */
export class ClaimImporter {
  private readonly lanes = new KeyedQueue();
  /** Set while a sweep gathers files, so that they get their places in the order that they came across partners. */
  private gathering = false;

  constructor(
    private readonly deps: ClaimImporterDeps,
    private readonly intake: Intake,
    /** A daemon lets partners take turns. A command keeps all files in the order that they came. */
    private readonly isDaemon: boolean,
    private readonly onKept: (partnerId: string) => void,
  ) {}

  wake(partnerId: string): void {
    if (!this.gathering) void this.importClaimsOf(partnerId);
  }

  importClaimsOf(partnerId: string): Promise<void> {
    return this.lanes.coalesce(laneOf(partnerId), async () => {
      await this.keep(partnerId, () => this.intake.claimsOf(partnerId));
    });
  }

  /**
   * Takes what is ready from every mailbox, and keeps it together with what an earlier run had claimed. In a daemon, it
   * leaves each backlog to go on by itself.
   */
  sweep({ waitForUnsteady }: { waitForUnsteady: boolean }): Promise<void> {
    return this.lanes.run("gather", async () => {
      await this.deps.retries.attempt(this.sweeping(), async () => {
        this.gathering = true;
        try {
          await this.takeEverywhere(waitForUnsteady);
        } finally {
          this.gathering = false;
        }
        await this.keepInArrivalOrder();
      });
    });
  }

  /** Like `gather`, and also waits for files that are nearly ready, and for the backlogs. */
  async sweepAndWait(): Promise<void> {
    await this.sweep({ waitForUnsteady: !this.isDaemon });
    if (!this.isDaemon) return;
    // The daemon goes on keeping other files meanwhile.
    const { intake, deps } = this;
    await deps.retries.attempt(this.sweeping(), async () => {
      await this.takeEverywhere(true);
      const taking = [...deps.site.config.partners.keys()].filter((id) => intake.backlogs.has(id));
      await Promise.all(taking.map((id) => intake.claimAllReady(id)));
      await Promise.all((await partnersWithClaims(deps.site.paths)).map((id) => this.importClaimsOf(id)));
    });
  }

  idle(): Promise<void> {
    return this.lanes.idle();
  }

  private sweeping(): Attempt {
    return { kind: "sweep", what: "Sweeping the mailboxes", retry: () => void this.sweep({ waitForUnsteady: false }) };
  }

  private async takeEverywhere(waitForUnsteady: boolean): Promise<void> {
    const { intake } = this.deps.site.config;
    // A file that is still not ready after this long was not waiting when the sweep began.
    const patienceMs = waitForUnsteady ? Math.max(intake.settleSeconds * 1000, RENAME_GRACE_MS) + 1000 : 0;
    const giveUpAt = performance.now() + patienceMs;
    for (let pending = await this.partnersToLookAt(); pending.length > 0;) {
      const waits = new Map<string, number>();
      for (const id of pending) {
        const scan = this.intake.claimAllReady(id);
        const waitMs = await (this.isDaemon ? this.intake.backlogs.unlessFound(id, scan) : scan);
        if (waitMs !== undefined && performance.now() + waitMs < giveUpAt) waits.set(id, waitMs);
      }
      pending = [...waits.keys()];
      if (pending.length > 0) await delay(Math.min(...waits.values()));
    }
  }

  private async partnersToLookAt(): Promise<string[]> {
    const { paths, config } = this.deps.site;
    const ids: string[] = [];
    for (const partners of chunksOf([...config.partners.values()], GLANCES_AT_ONCE)) {
      const mayHold = await Promise.all(partners.map((partner) => mayHoldCandidates(paths, partner)));
      ids.push(...partners.filter((_, index) => mayHold[index]).map(({ id }) => id));
    }
    return ids;
  }

  private async keepInArrivalOrder(): Promise<void> {
    const leftOut = new Set<string>();
    for (const claim of await this.claimsInArrivalOrder()) {
      const { partner } = claim;
      if (leftOut.has(partner)) continue;
      // A pass that has begun meanwhile may be a long one.
      const isBusy = this.isDaemon && this.lanes.isBusy(laneOf(partner));
      if (isBusy) this.wake(partner);
      const keepIt = (): Promise<boolean> => this.keep(partner, () => Promise.resolve([claim]));
      if (isBusy || !(await this.lanes.run(laneOf(partner), keepIt))) leftOut.add(partner);
    }
  }

  /** A partner whose claims are a backlog, or cannot be read, is left to a pass of its own. */
  private async claimsInArrivalOrder(): Promise<Claim[]> {
    const most = this.isDaemon ? FEW_FILES : Infinity;
    const timed: { claim: Claim; time: number }[] = [];
    for (const id of await partnersWithClaims(this.deps.site.paths)) {
      const claims = await this.intake.claimsOf(id, most + 1).catch(() => undefined);
      if (!claims || claims.length > most) {
        this.wake(id);
        continue;
      }
      // Times only interleave the partners. Each one's own order stands, even where the clock was set back.
      let time = 0;
      for (const claim of claims) timed.push({ claim, time: (time = Math.max(time, claim.arrivedMs)) });
    }
    return timed.sort((a, b) => a.time - b.time).map(({ claim }) => claim);
  }

  private async keep(partnerId: string, claims: () => Promise<Claim[]>): Promise<boolean> {
    const attempt = {
      kind: "import",
      subject: partnerId,
      what: `Keeping the files of ${partnerId} in the vault`,
      retry: () => this.wake(partnerId),
    } as const;
    return await this.deps.retries.attempt(attempt, async () => {
      const waiting = await claims();
      if (waiting.length === 0) return;
      await this.deps.withLease(`claims/${partnerId}`, async (leased) => {
        for (const claim of waiting) {
          if (this.deps.stopping) return;
          await this.deps.barrier.run(() => importClaim(this.deps, leased, claimIn(leased.site.paths, claim)));
          this.onKept(partnerId);
        }
      });
    });
  }
}

function laneOf(partnerId: string): string {
  return `partner/${partnerId}`;
}
