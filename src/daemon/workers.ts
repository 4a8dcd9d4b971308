import type { Cluster } from "../cluster/cluster.js";
import type { Clock } from "../schedule/clock.js";
import type { Site } from "../site/site.js";
import type { Lease } from "../store/locks.js";
import { UserError } from "../system/errors.js";
import type { TaskInput, TaskName, TaskResult } from "./tasks.js";
import { Threads } from "./threads.js";

export class Workers {
  private readonly pool: Threads;

  /** A thread is slow to start and keeps nothing of a site, so hubs in one process may share a pool. */
  constructor(
    private readonly hub: { readonly site: Site; readonly clock: Clock; readonly cluster: Cluster | undefined },
    private readonly sharedPool?: Threads,
  ) {
    this.pool = sharedPool ?? new Threads(hub.site.config.intake);
  }

  async run<Name extends TaskName>(name: Name, input: TaskInput<Name>, lease?: Lease): Promise<TaskResult<Name>> {
    const { site, clock, cluster } = this.hub;
    const request = { name, input, root: site.paths.root, configText: site.configText, clockOffsetMs: clock.offsetMs };
    const reply = await this.pool.run({ ...request, node: cluster?.membership.node, lease });
    if ("error" in reply) throw Object.assign(new (reply.isUserError ? UserError : Error)(), reply.error);
    return reply.result as TaskResult<Name>;
  }

  async close(): Promise<void> {
    if (!this.sharedPool) await this.pool.close();
  }
}
