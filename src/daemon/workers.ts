import { Piscina } from "piscina";
import type { Cluster } from "../cluster/cluster.js";
import type { Config } from "../config/schema.js";
import type { Clock } from "../schedule/clock.js";
import type { Site } from "../site/site.js";
import type { Lease } from "../store/locks.js";
import { UserError } from "../system/errors.js";
import type { TaskInput, TaskName, TaskReply, TaskRequest, TaskResult } from "./tasks.js";

export type ThreadPool = Piscina<TaskRequest, TaskReply>;

export function startThreads({
  workers,
  workerHeapBytes,
}: Pick<Config["intake"], "workers" | "workerHeapBytes">): ThreadPool {
  const pool: ThreadPool = new Piscina({
    filename: new URL("./tasks.js", import.meta.url).href,
    minThreads: 1,
    // Two more than can hold arrivals, so that slow files keep neither a job nor an output waiting.
    maxThreads: workers + 2,
    idleTimeout: 60_000,
    // Past this a worker is ended, which fails its task and leaves the daemon alive.
    resourceLimits: { maxOldGenerationSizeMb: Math.floor(workerHeapBytes / 2 ** 20) },
  });
  // A worker that dies between tasks is replaced.
  return pool.on("error", () => undefined);
}

export class Workers {
  private readonly pool: ThreadPool;

  /** A thread is slow to start and keeps nothing of a site, so hubs in one process may share a pool. */
  constructor(
    private readonly hub: { readonly site: Site; readonly clock: Clock; readonly cluster: Cluster | undefined },
    private readonly sharedPool?: ThreadPool,
  ) {
    this.pool = sharedPool ?? startThreads(hub.site.config.intake);
  }

  async run<Name extends TaskName>(name: Name, input: TaskInput<Name>, lease?: Lease): Promise<TaskResult<Name>> {
    const { site, clock, cluster } = this.hub;
    const request = { name, input, root: site.paths.root, configText: site.configText, clockOffsetMs: clock.offsetMs };
    const reply = await this.pool.run({ ...request, node: cluster?.membership.node, lease });
    if ("error" in reply) throw Object.assign(new (reply.isUserError ? UserError : Error)(), reply.error);
    return reply.result as TaskResult<Name>;
  }

  async close(): Promise<void> {
    if (!this.sharedPool) await this.pool.destroy();
  }
}
