// A condition is a problem that a running hub finds outside any transaction, such as a job that keeps failing. The
// database may be its cause, so a change waits in memory until it can be stored, and nobody has to wait for that.
//
// On PostgreSQL, a condition that is a node's own has the node's name in its key, so no other node's success ends it.
// Once that node has gone, another takes the problem over, and its own success then counts.
import type { Logger } from "pino";
import { problemsUnder, problemWithKey, raiseProblem } from "../../contract/lasting-problems.js";
import type { ProblemContext } from "../../contract/problem-events.js";
import { clearProblem, type NewProblem } from "../../contract/problems.js";
import type { Site } from "../../site/site.js";
import { lockPipeline } from "../../store/locks.js";
import type { Db } from "../../store/tables.js";
import type { Clock } from "../../system/clock.js";
import { messageOf } from "../../system/errors.js";
import { KeyedQueue } from "../../system/keyed-queue.js";
import type { Timers } from "../../system/timers.js";
import type { Cluster } from "../cluster/cluster.js";

export interface ConditionId {
  name: string;
  /** Any node's success ends it, because the work is then done. */
  isShared?: boolean;
}

export type Condition = Omit<NewProblem, "key">;

interface Change {
  raised?: { condition: Condition; remind: boolean };
  /** How it ended, after it was raised. */
  cleared?: string;
}

interface ConditionsDeps {
  readonly site: Site;
  readonly clock: Clock;
  readonly db: Db;
  readonly log: Logger;
  readonly timers: Timers;
  readonly cluster: Cluster | undefined;
}

const PREFIX = "condition/";
const SHARED = "shared";
const ONLY_NODE = "local";
const STORE_AGAIN_MS = 2000;

export class Conditions {
  private readonly queue = new KeyedQueue();
  /** By key, the conditions that this hub may clear. So a success costs no query. */
  private readonly known = new Map<string, ConditionId>();
  /** This node's own, as it last raised them. */
  private readonly own = new Map<string, Condition>();
  private readonly unstored = new Map<string, Change>();
  private readonly node: string;

  constructor(
    private readonly deps: ConditionsDeps,
    private readonly onStored: () => void,
  ) {
    this.node = encodeURIComponent(deps.cluster?.membership.node ?? ONLY_NODE);
  }

  /** With `remind`, the operators are mailed even if the problem is open already. */
  raise(id: ConditionId, condition: Condition, { remind = false } = {}): void {
    const key = this.keyOf(id);
    this.known.set(key, id);
    if (!id.isShared) this.own.set(key, condition);
    this.change(key, { raised: { condition, remind: remind || (this.unstored.get(key)?.raised?.remind ?? false) } });
  }

  clear(id: ConditionId, how: string): void {
    const key = this.keyOf(id);
    if (!this.known.delete(key)) return;
    this.own.delete(key);
    this.change(key, { ...this.unstored.get(key), cleared: how });
  }

  /** Like `clear`, for rare work whose failure another node may have stored since the last `load`. */
  clearEverywhere(id: ConditionId, how: string): void {
    if (this.deps.cluster) this.known.set(this.keyOf(id), id);
    this.clear(id, how);
  }

  has(id: ConditionId): boolean {
    return this.known.has(this.keyOf(id));
  }

  current(): ConditionId[] {
    return [...this.known.values()];
  }

  /** False for one that an earlier run or another node has left. */
  isRaisedHere(id: ConditionId): boolean {
    return this.own.has(this.keyOf(id));
  }

  /** Those that the database has not taken yet. */
  waiting(): Condition[] {
    return [...this.unstored.values()].flatMap(({ raised, cleared }) => (raised && !cleared ? [raised.condition] : []));
  }

  /** Reads the stored conditions, and takes over those of nodes that have gone. */
  load(): Promise<void> {
    return this.queue.run("store", async () => {
      const stored = new Map<string, ConditionId>();
      let living: string[] | undefined;
      for (const { key } of await problemsUnder(this.deps.db, PREFIX)) {
        const [node = "", ...path] = key.slice(PREFIX.length).split("/");
        const id = { name: path.join("/"), isShared: node === SHARED };
        if (key !== this.keyOf(id)) {
          living ??= (await this.deps.cluster?.membership.nodes()) ?? [];
          if (living.includes(decodeURIComponent(node))) continue;
          await this.takeOver(key, this.keyOf(id));
        }
        stored.set(this.keyOf(id), id);
      }
      for (const [key, id] of stored) if (!this.unstored.has(key)) this.known.set(key, id);
      for (const [key, id] of this.known) {
        if (stored.has(key) || this.unstored.has(key)) continue;
        const condition = this.own.get(key);
        // Another node took it over while this one was cut off.
        if (condition) this.raise(id, condition);
        else this.known.delete(key);
      }
    });
  }

  /** Resolves once each change so far is stored, or has failed to be. */
  idle(): Promise<void> {
    return this.queue.idle();
  }

  transaction(change: (context: ProblemContext) => Promise<unknown>): Promise<unknown> {
    const { deps } = this;
    return deps.db.transaction().execute((db) => change({ db, config: deps.site.config, now: deps.clock.now() }));
  }

  private keyOf({ name, isShared }: ConditionId): string {
    return `${PREFIX}${isShared ? SHARED : this.node}/${name}`;
  }

  private change(key: string, change: Change): void {
    this.unstored.set(key, change);
    this.store();
  }

  private store(): void {
    void this.queue.coalesce("store", async () => {
      try {
        for (const [key, change] of [...this.unstored]) {
          await this.transaction((context) => apply(context, key, change));
          if (this.unstored.get(key) === change) this.unstored.delete(key);
          this.onStored();
        }
      } catch (error) {
        this.deps.log.warn({ cause: messageOf(error) }, "a problem could not be stored yet");
        this.deps.timers.set("conditions", STORE_AGAIN_MS, () => this.store());
      }
    });
  }

  private async takeOver(theirs: string, ours: string): Promise<void> {
    await this.transaction(async (context) => {
      const { db } = context;
      await lockPipeline(db);
      if (await problemWithKey(db, ours))
        await clearProblem(context, theirs, "Its node has stopped. Another has the same problem.");
      else await db.updateTable("problems").set({ key: ours }).where("key", "=", theirs).execute();
    });
  }
}

async function apply(context: ProblemContext, key: string, { raised, cleared }: Change): Promise<void> {
  if (raised) await raiseProblem(context, { key, ...raised.condition }, raised.remind);
  if (cleared) await clearProblem(context, key, cleared);
}
