// Most problems end when their work succeeds. This check covers the rest: work that is not needed any more, a cause that
// went away while the hub was down, and what only time or a change of the configuration brings about.
import type { Config } from "../config/schema.js";
import { problemsDiffer, problemsUnder } from "../contract/lasting-problems.js";
import type { ProblemContext } from "../contract/problem-events.js";
import { clearProblem, setProblems, type NewProblem } from "../contract/problems.js";
import { KEY_PROBLEMS, keyProblems, readKeys, setKeyProblems, type HeldKeys } from "../site/key-problems.js";
import { OLD_KEY_PROBLEMS, oldKeyProblems } from "../site/partner-keys/still-in-use.js";
import type { Site } from "../site/site.js";
import { findFile, nextArrivals, UNFINISHED } from "../store/files.js";
import type { Db, FileRow } from "../store/tables.js";
import type { Clock } from "../system/clock.js";
import { KeyedQueue } from "../system/keyed-queue.js";
import { claimNames } from "./intake/claim/claims.js";
import { PULL_PROBLEMS } from "./intake/pull/pull-problems.js";
import { DENIED_FOLDER, isDenied } from "./intake/scan/denied-folders.js";
import { removedAddresses } from "./outbox/mail-problems.js";
import { reviewQueues } from "../contract/stuck-queue.js";
import { DROPPED_EVENTS } from "./outbox/webhook.js";
import type { ConditionId, Conditions } from "./runtime/conditions.js";
import type { RetrySupervisor } from "./runtime/retry-supervisor.js";

export const STRANDED = "stranded/";

/** Reading thousands of keys takes seconds. A daemon that sees a key file change has a new `Site`. */
const KEYS_VALID_MS = 3_600_000;
const PARTNER_REMOVED = "The partner was removed from the configuration.";
const PULL_REMOVED = "The partner is not pulled from any more.";

interface ProblemReviewDeps {
  readonly site: Site;
  readonly db: Db;
  readonly clock: Clock;
  readonly stopping: boolean;
  readonly conditions: Conditions;
  readonly retries: RetrySupervisor;
}

export class ProblemReview {
  private readonly queue = new KeyedQueue();
  private keys: { site: Site; readAt: number; held: HeldKeys } | undefined;

  constructor(
    private readonly deps: ProblemReviewDeps,
    private readonly isDaemon: boolean,
    private readonly onChanged: () => void,
  ) {}

  /** Never throws. It writes only where something has changed. */
  run(): Promise<void> {
    const { deps } = this;
    const attempt = { kind: "review", what: "Checking the open problems", retry: () => void this.run() } as const;
    return this.queue.coalesce("review", async () => {
      if (deps.stopping) return;
      await deps.retries.attempt(attempt, async () => {
        await this.reviewConditions();
        const repair = await reviewQueues(deps.db);
        if (repair) await this.commit(repair);
        await this.reviewStranded();
        await this.reviewPulls();
        await this.reviewWebhooks();
        await this.reviewAddresses();
        await this.reviewKeys();
        await this.reviewOldKeys();
      });
    });
  }

  idle(): Promise<void> {
    return this.queue.idle();
  }

  private async commit(change: (context: ProblemContext) => Promise<unknown>): Promise<void> {
    await this.deps.conditions.transaction(change);
    this.onChanged();
  }

  private async reviewConditions(): Promise<void> {
    const { conditions } = this.deps;
    await conditions.load();
    for (const id of conditions.current()) {
      const how = await this.endOf(id);
      if (how) conditions.clear(id, how);
    }
  }

  /** Returns how a condition has ended, if it has. */
  private async endOf(id: ConditionId): Promise<string | undefined> {
    const { db, site, conditions } = this.deps;
    const { partners } = site.config;
    const [kind, ...path] = id.name.split("/");
    const subject = path.join("/");
    switch (kind) {
      case "configuration":
      case "console-writes":
        return conditions.isRaisedHere(id) ? undefined : "The daemon that had this problem has stopped.";
      case "scan":
        return partners.has(subject) ? undefined : PARTNER_REMOVED;
      case "pull":
        if (partners.get(subject)?.suspended) return "The partner was suspended.";
        return partners.get(subject)?.pull ? undefined : PULL_REMOVED;
      case DENIED_FOLDER:
        if (!partners.has(path[0] ?? "")) return PARTNER_REMOVED;
        return (await isDenied(site.paths, subject)) ? undefined : "The folder can be read, or is gone.";
      case "import": {
        const claims = await claimNames(site.paths, subject).catch(() => undefined);
        return claims?.length === 0 ? "No file waits for the vault." : undefined;
      }
      case "processing": {
        const file = await findFile(db, subject);
        if (!file || !UNFINISHED.some((status) => status === file.status)) return "The file does not wait any more.";
        return partners.has(file.partner) ? undefined : PARTNER_REMOVED;
      }
      default:
        return undefined;
    }
  }

  private async reviewStranded(): Promise<void> {
    const { db, site } = this.deps;
    const problems = strandedProblems(await nextArrivals(db), site.config);
    if (await problemsDiffer(db, STRANDED, problems))
      await this.commit((context) => setProblems(context, STRANDED, problems, "The partner is back."));
  }

  private async reviewPulls(): Promise<void> {
    const { db, site } = this.deps;
    for (const { key, partner } of await problemsUnder(db, PULL_PROBLEMS)) {
      if (site.config.partners.get(partner ?? "")?.pull) continue;
      await this.commit((context) => clearProblem(context, key, PULL_REMOVED));
    }
  }

  private async reviewWebhooks(): Promise<void> {
    const { db, site } = this.deps;
    const dropping = site.config.webhooks.filter(({ retryHours }) => retryHours !== undefined);
    for (const { key } of await problemsUnder(db, DROPPED_EVENTS)) {
      if (dropping.some(({ name }) => key === DROPPED_EVENTS + name)) continue;
      await this.commit((context) => clearProblem(context, key, "The webhook or its retryHours was removed."));
    }
  }

  private async reviewAddresses(): Promise<void> {
    const { db, site } = this.deps;
    for (const key of await removedAddresses({ db, config: site.config }))
      await this.commit((context) => clearProblem(context, key, "The address was removed from the configuration."));
  }

  private async reviewOldKeys(): Promise<void> {
    const { db, site, clock } = this.deps;
    const problems = await oldKeyProblems(db, site, clock.now());
    const how = "The new key was used, or the old one's entry changed or reached its date.";
    if (await problemsDiffer(db, OLD_KEY_PROBLEMS, problems))
      await this.commit((context) => setProblems(context, OLD_KEY_PROBLEMS, problems, how));
  }

  private async reviewKeys(): Promise<void> {
    const { db, site } = this.deps;
    if (!this.isDaemon || this.keys?.site !== site || performance.now() - this.keys.readAt > KEYS_VALID_MS)
      this.keys = { site, readAt: performance.now(), held: await readKeys(site.config, site.keys) };
    const { held } = this.keys;
    if (await problemsDiffer(db, KEY_PROBLEMS, keyProblems(held)))
      await this.commit((context) => setKeyProblems(context, held));
  }
}

function strandedProblems(waiting: FileRow[], { partners }: Config): NewProblem[] {
  return waiting
    .filter(({ partner }) => !partners.has(partner))
    .map(({ id, partner }) => ({
      key: STRANDED + partner,
      kind: "not-processed",
      severity: "warning",
      partner,
      fileId: id,
      summary: `Files from ${partner} wait, and are not processed`,
      cause: `The partner ${partner} is no longer in the configuration.`,
      nextStep: "Add the partner again, or sign this off if its files are not needed.",
    }));
}
