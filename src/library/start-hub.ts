import type { HubOptions, RunningHub } from "./running-hub.js";

/** Starts a real hub on a new sandbox site, in this process, on a free port of loopback. */
export async function startHub(options: HubOptions): Promise<RunningHub> {
  return (await import("./sandbox.js")).startSandbox(options);
}
