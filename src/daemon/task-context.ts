import type { Clock } from "../schedule/clock.js";
import type { Site } from "../site/site.js";
import type { Scratch } from "../store/scratch.js";
import type { Db } from "../store/tables.js";

/** What a task in a worker thread works with. */
export interface TaskContext {
  site: Site;
  clock: Clock;
  db: Db;
  scratch: Scratch;
}
