import { Piscina } from "piscina";
import type { Clock } from "../schedule/clock.js";
import type { Site } from "../site/site.js";
import { UserError } from "../system/errors.js";
import type { TaskInput, TaskName, TaskReply, TaskRequest, TaskResult } from "./tasks.js";

export class Workers {
  private readonly pool: Piscina<TaskRequest, TaskReply>;

  constructor(private readonly hub: { readonly site: Site; readonly clock: Clock }) {
    this.pool = new Piscina({
      filename: new URL("./tasks.js", import.meta.url).href,
      minThreads: 1,
      // Two more than can hold arrivals, so that slow files keep neither a job nor an output waiting.
      maxThreads: hub.site.config.intake.workers + 2,
      idleTimeout: 60_000,
      // Past this a worker is ended, which fails its task and leaves the daemon alive.
      resourceLimits: { maxOldGenerationSizeMb: Math.floor(hub.site.config.intake.workerHeapBytes / 2 ** 20) },
    });
    // A worker that dies between tasks is replaced.
    this.pool.on("error", () => undefined);
  }

  async run<Name extends TaskName>(name: Name, input: TaskInput<Name>): Promise<TaskResult<Name>> {
    const { site, clock } = this.hub;
    const request = { name, input, root: site.paths.root, configText: site.configText, clockOffsetMs: clock.offsetMs };
    const reply = await this.pool.run(request);
    if ("error" in reply) throw Object.assign(new (reply.isUserError ? UserError : Error)(), reply.error);
    return reply.result as TaskResult<Name>;
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }
}
