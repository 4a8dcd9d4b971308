import { setTimeout as delay } from "node:timers/promises";
import { askDaemon } from "./control.js";
import { nodesBehind } from "../site/running-config.js";
import type { Site } from "../site/site.js";
import { UserError } from "../system/errors.js";

const NODES_WAIT_MS = 15_000;
const POLL_MS = 100;

/** Returns once every running daemon uses the configuration that is on disk. */
export async function awaitReload(site: Site): Promise<void> {
  if (site.isShared) return awaitNodes(site);
  const [fault] = (await askDaemon(site.paths, { work: "reload" }))?.faults ?? [];
  if (fault)
    throw new UserError(`The change is saved, but the daemon still uses the previous configuration.\n${fault}`);
}

/** Nodes take no commands. Each checks the file every second, and saves a copy of what it uses. */
async function awaitNodes(site: Site): Promise<void> {
  if ((await nodesBehind(site.paths)).length === 0) return;
  const up = await liveNodes(site);
  const deadline = performance.now() + NODES_WAIT_MS;
  for (; ; await delay(POLL_MS)) {
    const behind = (await nodesBehind(site.paths)).filter((node) => up?.includes(node) ?? true);
    if (behind.length === 0) return;
    if (performance.now() > deadline) {
      throw new UserError(
        `The change is saved, but these nodes still use the previous configuration: ${behind.join(", ")}. batchdock doctor may show why.`,
      );
    }
  }
}

/** A node that was killed has left its copy behind. Returns `undefined` if the database cannot say who is up. */
async function liveNodes(site: Site): Promise<string[] | undefined> {
  const { nodesUp } = await import("./cluster/nodes-up.js");
  const { readSiteStore } = await import("../site/open-store.js");
  return readSiteStore(site, nodesUp).catch(() => undefined);
}
