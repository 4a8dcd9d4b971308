// The entry point of the worker threads: all that parses, encrypts or writes in bulk runs here.
import { processArrival } from "../intake/process.js";
import { checkOnTrial } from "../intake/trial.js";
import { stageOutput } from "../outbox/stage.js";
import { Clock } from "../schedule/clock.js";
import { runJob } from "../schedule/run-job.js";
import { SitePaths } from "../site/paths.js";
import { Site } from "../site/site.js";
import type { Lease } from "../store/locks.js";
import { Scratch } from "../store/scratch.js";
import { openStore } from "../store/store.js";
import type { Db } from "../store/tables.js";
import { codeOf, messageOf, UserError } from "../system/errors.js";
import { performAction } from "./perform.js";
import { prepareForPgp } from "./prepare.js";
import type { TaskContext } from "./task-context.js";

const tasks = {
  processArrival: (context: TaskContext, { fileId }: { fileId: string }) => processArrival(context, fileId),
  runJob: (context: TaskContext, { name, onDemand }: { name: string; onDemand: boolean }) =>
    runJob(context, name, onDemand),
  stageOutput,
  performAction,
  checkOnTrial,
  prepareForPgp,
};

export type TaskName = keyof typeof tasks;
export type TaskInput<Name extends TaskName> = Parameters<(typeof tasks)[Name]>[1];
export type TaskResult<Name extends TaskName> = Awaited<ReturnType<(typeof tasks)[Name]>>;

export interface TaskRequest {
  name: TaskName;
  input: unknown;
  root: string;
  configText: string;
  clockOffsetMs: number;
  node: string | undefined;
  lease: Lease | undefined;
}

/** An error crosses threads as data, since cloning it would drop its code. */
export type TaskReply =
  { result: unknown } | { error: { message: string; code?: string; stack?: string }; isUserError: boolean };

let site: Site | undefined;

export default async function runTask(request: TaskRequest): Promise<TaskReply> {
  let db: Db | undefined;
  let scratch: Scratch | undefined;
  try {
    if (site?.configText !== request.configText || site.paths.root !== request.root)
      site = new Site(new SitePaths(request.root), request.configText);
    const { node, lease } = request;
    db = openStore({ ...site.database, ...(node && { node }) }, { lease, locksBooks: true });
    scratch = new Scratch(site.paths.scratch, site.keyring);
    const task = tasks[request.name] as (context: TaskContext, input: unknown) => Promise<unknown>;
    return {
      result: await task(
        { site: lease ? site.under(lease) : site, clock: new Clock(request.clockOffsetMs), db, scratch },
        request.input,
      ),
    };
  } catch (error) {
    return {
      error: { message: messageOf(error), code: codeOf(error), stack: (error as Partial<Error>).stack },
      isUserError: error instanceof UserError,
    };
  } finally {
    await db?.destroy();
    await scratch?.remove();
  }
}
