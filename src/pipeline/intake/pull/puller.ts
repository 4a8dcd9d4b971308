import { rm } from "node:fs/promises";
import type { Logger } from "pino";
import { activePartner } from "../../../config/suspension.js";
import type { NewProblem } from "../../../contract/problems.js";
import type { Site } from "../../../site/site.js";
import { findFile } from "../../../store/files.js";
import type { Clock } from "../../../system/clock.js";
import { ConcurrencyLimit } from "../../../system/concurrency-limit.js";
import { RetryableError } from "../../../system/errors.js";
import { KeyedQueue } from "../../../system/keyed-queue.js";
import type { Timers } from "../../../system/timers.js";
import type { Leased, WithLease } from "../../runtime/leased.js";
import type { Attempt, RetrySupervisor } from "../../runtime/retry-supervisor.js";
import { connectAsConfigured } from "../../sftp-client/remote-connect.js";
import { PASSWORD_PAUSE_MS, PasswordRefused } from "../../sftp-client/remote-refusal.js";
import type { ClaimNote } from "../claim/claims.js";
import type { ClaimImporter, ClaimSource } from "../import/claim-importer.js";
import { FarFolder } from "./far-folder.js";
import { stagingOf } from "./pull-context.js";
import { PullPass } from "./pull-pass.js";
import { FileRetries } from "./pull-problems.js";
import { PullTurns } from "./pull-turns.js";
import { isPulled, type PulledPartner } from "./survey.js";

/** A further pull starts whenever these have been busy for `MAX_BLOCKED_MS`, so stalled servers stop nobody. */
const PULLS_AT_ONCE = 16;
const MAX_BLOCKED_MS = 250;

interface PullerDeps {
  readonly site: Site;
  readonly clock: Clock;
  readonly log: Logger;
  readonly timers: Timers;
  readonly stopSignal: AbortSignal;
  readonly retries: RetrySupervisor;
  readonly withLease: WithLease;
  readonly intake: ClaimSource & { addClaim(note: ClaimNote, source: string | undefined): Promise<void> };
  readonly importer: ClaimImporter;
}

/** Fetches from the partners' servers: each on its own interval, or all at once for the job `pull`. */
export class Puller {
  private readonly queue = new KeyedQueue();
  private readonly limit = new ConcurrencyLimit(() => PULLS_AT_ONCE, MAX_BLOCKED_MS);
  private readonly fileRetries = new Map<string, FileRetries>();
  private readonly turns = new PullTurns();
  /** For each partner with a timer, its `pull` settings as JSON. */
  private readonly scheduled = new Map<string, string>();
  /** The partners whose server has refused the password. Any command ends a back-off, and tries could lock the account. */
  private readonly refused = new Set<string>();

  constructor(
    private readonly deps: PullerDeps,
    private readonly onPulled: () => void,
  ) {}

  /** For a daemon, at its start and after each reload. New settings are tried at once, and so is a refused password. */
  schedule(): void {
    const { site, retries } = this.deps;
    for (const id of this.scheduled.keys()) {
      if (isPulled(activePartner(site.config, id))) continue;
      this.scheduled.delete(id);
      retries.forget({ kind: "pull", subject: id });
    }
    for (const { id, pull } of this.partners()) {
      if (this.scheduled.get(id) === JSON.stringify(pull) && !this.refused.has(id)) continue;
      this.scheduled.set(id, JSON.stringify(pull));
      this.fileRetries.delete(id);
      this.turns.reset(id);
      retries.forget({ kind: "pull", subject: id });
      this.poll(id);
    }
  }

  /**
   * Resolves once all that is whole is in the vault, with a line for each problem of a single file. The retry supervisor
   * has the failures of whole servers.
   */
  async pullAll(): Promise<string[]> {
    const pulls = this.partners().map(({ id }) => this.queue.run(id, () => this.pull(id, { isAsked: true })));
    return (await Promise.all(pulls)).flat().map(({ summary, cause }) => `${summary}: ${cause}`);
  }

  /** Waits for a partner's pull, if one is in progress. */
  finish(partnerId: string): Promise<void> {
    return this.queue.run(partnerId, () => Promise.resolve());
  }

  idle(): Promise<void> {
    return this.queue.idle();
  }

  private partners(): PulledPartner[] {
    return [...this.deps.site.config.partners.values()].filter(isPulled).filter(({ suspended }) => !suspended);
  }

  private poll(partnerId: string): void {
    void this.queue.coalesce(partnerId, async () => {
      await this.pull(partnerId, { isAsked: false });
      const pull = activePartner(this.deps.site.config, partnerId)?.pull;
      if (!pull) return;
      const waitMs = Math.max(pull.everySeconds * 1000, this.refused.has(partnerId) ? PASSWORD_PAUSE_MS : 0);
      this.deps.timers.set(`pull/${partnerId}`, waitMs, () => this.poll(partnerId));
    });
  }

  /** A pull that somebody has asked for waits for no back-off, and waits for the lease. */
  private async pull(partnerId: string, { isAsked }: { isAsked: boolean }): Promise<NewProblem[]> {
    const { deps } = this;
    let wasTried = false;
    let problems: NewProblem[] = [];
    const attempt: Attempt = {
      kind: "pull",
      subject: partnerId,
      what: `Pulling from the server of ${partnerId}`,
      about: { partner: partnerId },
      // The interval brings the next try.
      retry: () => undefined,
      wasTried: () => wasTried,
    };
    const work = async (leased: Leased): Promise<void> => {
      const partner = activePartner(leased.site.config, partnerId);
      if (!isPulled(partner) || deps.stopSignal.aborted) return;
      const pull = async (): Promise<void> => {
        wasTried = true;
        problems = await this.pullUnder(leased, partner, { ignoreWaits: isAsked });
      };
      if (isAsked) this.turns.reset(partnerId);
      await (isAsked || !leased.site.isShared ? pull() : this.turns.take(leased.db, partnerId, pull));
    };
    // The pull that this one queued behind may have failed.
    if (isAsked) deps.retries.endWaiting(attempt);
    await deps.retries.attempt(attempt, async () => {
      if (!deps.stopSignal.aborted)
        await this.limit.run(() => deps.withLease(`pull/${partnerId}`, work, { ifFree: !isAsked }));
    });
    this.onPulled();
    return problems;
  }

  private async pullUnder(
    leased: Leased,
    partner: PulledPartner,
    options: { ignoreWaits: boolean },
  ): Promise<NewProblem[]> {
    const { clock, log, stopSignal, intake, importer } = this.deps;
    const { id, pull } = partner;
    const notKept = (): Error =>
      new RetryableError(`A file from ${id} is not in the vault yet, so no more is fetched.`);
    await rm(stagingOf(leased, id), { recursive: true, force: true });
    // A file that is still in a claim is not known yet, and would be fetched again.
    await importer.importClaimsOf(id);
    if ((await intake.claimsOf(id)).some(({ pulled }) => pulled)) throw notKept();
    const keep = async (note: ClaimNote, source: string | undefined): Promise<void> => {
      await intake.addClaim(note, source);
      await importer.importClaimsOf(id);
      if (!(await findFile(leased.db, note.id))) throw notKept();
    };

    const retries = this.fileRetries.get(id) ?? new FileRetries();
    this.fileRetries.set(id, retries);
    const server = await connectAsConfigured(leased.site, "pull", pull, stopSignal).catch((error: unknown) => {
      if (error instanceof PasswordRefused) this.refused.add(id);
      throw error;
    });
    this.refused.delete(id);
    try {
      retries.beginPull(options);
      const context = { partner, far: new FarFolder(server, pull), leased, clock, log, keep };
      return await new PullPass(context, retries, stopSignal).run();
    } finally {
      await server.close();
    }
  }
}
