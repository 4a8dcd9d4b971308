import { askDaemon } from "../pipeline/control.js";
import type { Site } from "../site/site.js";
import { UserError } from "../system/errors.js";

/** Returns once a running daemon uses the configuration that is on disk. */
export async function awaitReload({ paths }: Site): Promise<void> {
  const [fault] = (await askDaemon(paths, { work: "reload" }))?.faults ?? [];
  if (fault)
    throw new UserError(`The change is saved, but the daemon still uses the previous configuration.\n${fault}`);
}
