// One pull from one partner, over one connection.
//
// The far copy is the only one until the vault has the file, so nothing before that changes it. The row in
// `pulled_files` commits with the arrival, and is removed only once the far copy has gone. So after a crash a far file
// is unknown and is fetched, or is in a claim that is imported before the next look, or is known and only needs its
// removal.
import { setTimeout as delay } from "node:timers/promises";
import { isSuspendedPartner } from "../../../config/suspension.js";
import { problemsDiffer } from "../../../contract/lasting-problems.js";
import { setProblems, type NewProblem } from "../../../contract/problems.js";
import { forgetFiles, knownFiles, markUnseen, type KnownFile } from "../../../store/pulled-files.js";
import { toDbTime } from "../../../system/clock.js";
import { groupBy } from "../../../system/collections.js";
import { isBelow, versionOf } from "./far-folder.js";
import { fetchBatch } from "./fetch-batch.js";
import { filesOf, isLongUnchanged, shapeOf, type FarBatch, type Skipped } from "./plan.js";
import type { PullContext } from "./pull-context.js";
import { problemsOfPull, PULL_PROBLEMS, type FileRetries } from "./pull-problems.js";
import { removeFetched, type FarCopy } from "./remove-fetched.js";
import { look, type Look } from "./survey.js";

/** A trigger says that its files are whole. This only ensures that their next change has another modification time. */
const TRIGGER_SETTLE_MS = 1000;
const FORGET_AFTER = { days: 7 };

export class PullPass {
  private notFetched: Skipped[] = [];
  private readonly notRemoved = new Map<string, Skipped>();
  /** The arrivals whose far copy this pass has dealt with. */
  private readonly handled = new Set<string>();
  private needsNewLook = false;

  constructor(
    private readonly context: PullContext,
    private readonly retries: FileRetries,
    private readonly stopSignal: AbortSignal,
  ) {}

  /** Returns the problems of single files. */
  async run(): Promise<NewProblem[]> {
    const { leased, partner } = this.context;
    const first = await this.look();
    await this.noteWhatHasGone(first);
    await this.fetchWhole(first);
    await this.remove(await knownFiles(leased.db, partner.id), { isJustFetched: false });
    if (this.needsNewLook) await this.fetchWhole(await this.look());
    const problems = problemsOfPull(partner, this.notFetched, [...this.notRemoved.values()]);
    await this.store(problems);
    return problems;
  }

  private look(): Promise<Look> {
    const { far, partner, leased } = this.context;
    return look(far, partner, leased.site.config, leased.db);
  }

  private async fetchWhole(first: Look): Promise<void> {
    const { leased, partner } = this.context;
    const seen = await this.keepWhole(first);
    this.notFetched = seen.skipped.filter(({ needsPerson }) => needsPerson);
    const fetched = new Set<string>();
    for (const batch of seen.batches) {
      this.stopSignal.throwIfAborted();
      if (isSuspendedPartner(leased.site.config, partner.id)) return;
      // Two triggers may close one file, which this look still takes for new.
      if (batch.arrivals.some(({ name }) => fetched.has(name))) {
        this.needsNewLook = true;
        continue;
      }
      const reason = await this.retries.attempt(shapeOf(batch), async () => {
        if (!(await fetchBatch(this.context, batch, seen))) return;
        for (const { name } of batch.arrivals) fetched.add(name);
        if (partner.pull.after === "leave") return;
        // A new trigger for old files has not shown their bytes.
        if (batch.repeats) return;
        await this.remove(await knownFiles(leased.db, partner.id, filesOf(batch)), { isJustFetched: true });
      });
      if (reason) this.notFetched.push({ name: batch.name, reason });
    }
  }

  /** Looks a second time if any batch is recent, and leaves out those that have changed. */
  private async keepWhole(first: Look): Promise<Look> {
    const { pull } = this.context.partner;
    const isRecent = (batch: FarBatch): boolean => !isLongUnchanged(filesOf(batch), pull);
    const recent = first.batches.find(isRecent);
    if (!recent) return first;
    const waitMs = Math.min(pull.settleSeconds * 1000, recent.trigger ? TRIGGER_SETTLE_MS : Infinity);
    await delay(waitMs, undefined, { signal: this.stopSignal });
    const shapes = new Set(first.batches.map(shapeOf));
    const second = await this.look();
    return { ...second, batches: second.batches.filter((batch) => shapes.has(shapeOf(batch))) };
  }

  /** The hub's own pushes are the partner's to take, and after retention the far copy is the only one. */
  private stays({ direction, purged_at }: KnownFile): boolean {
    return this.context.partner.pull.after === "leave" || direction === "out" || purged_at !== null;
  }

  private async remove(known: Map<string, KnownFile>, options: { isJustFetched: boolean }): Promise<void> {
    const { partner, log } = this.context;
    const removable = [...known.values()].filter((file) => !this.stays(file));
    for (const [fileId, copy] of groupBy(removable, ({ file_id }) => file_id) as Map<string, FarCopy>) {
      if (this.handled.has(fileId)) continue;
      this.handled.add(fileId);
      this.stopSignal.throwIfAborted();
      const reason = await this.retries.attempt(fileId, async () => {
        const outcome = await removeFetched(this.context, copy, options);
        this.needsNewLook ||= outcome === "replaced";
        if (outcome === "removed") log.info({ partner: partner.id, file: fileId }, `far copy ${partner.pull.after}d`);
      });
      if (reason) this.notRemoved.set(fileId, { name: copy[0].batch_folder ?? copy[0].name, reason });
    }
  }

  /**
   * A server that has lost a disk lists an empty folder, and forgetting then would fetch everything again. So a file is
   * forgotten at its second absence, and only if the listing has another known file or a week has passed.
   */
  private async noteWhatHasGone({ listing, known }: Look): Promise<void> {
    const { leased, partner, clock } = this.context;
    const versions = new Map(listing.map((entry) => [entry.name, versionOf(entry)]));
    const unlisted = listing.filter(({ kind, fault }) => kind === "folder" && fault);
    const rows = [...known.values()].filter(
      (file) => this.stays(file) && !unlisted.some(({ name }) => isBelow(file.name, name)),
    );
    const absent = rows.filter(({ name }) => !versions.has(name));
    const [now, longAgo] = [toDbTime(clock.now()), toDbTime(clock.now().minus(FORGET_AFTER))];
    const gone = absent.filter(({ unseen_since: since }) => since && (absent.length < rows.length || since < longAgo));
    const missed = absent.filter(({ unseen_since }) => !unseen_since);
    const back = rows.filter(({ name, version, unseen_since }) => unseen_since && versions.get(name) === version);
    if (gone.length + missed.length + back.length === 0) return;
    await leased.db.transaction().execute(async (db) => {
      await forgetFiles(db, partner.id, gone);
      await markUnseen(db, partner.id, missed, now);
      await markUnseen(db, partner.id, back, null);
    });
  }

  private async store(problems: NewProblem[]): Promise<void> {
    const { leased, partner, clock } = this.context;
    const prefix = `${PULL_PROBLEMS}${partner.id}/`;
    if (!(await problemsDiffer(leased.db, prefix, problems))) return;
    const how = "It has worked, or is not needed any more.";
    await leased.db
      .transaction()
      .execute((db) => setProblems({ db, config: leased.site.config, now: clock.now() }, prefix, problems, how));
  }
}
