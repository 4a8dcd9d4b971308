import { once } from "node:events";
import { lstatSync, type Stats } from "node:fs";
import { relative, sep } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { watch } from "chokidar";
import type { Logger } from "pino";
import type { Site } from "../../../site/site.js";
import { folderOf } from "../../../exchanges/index.js";
import { hasSuffix, MARKER_SUFFIX, triggerSuffix } from "../../../contract/mailbox-names.js";
import type { Readiness } from "./readiness.js";

/** The watcher first reads every inbox, and the daemon's start waits no longer than this for it. */
const READY_WAIT_MS = 250;

export interface Watcher {
  close(): Promise<void>;
}

interface WatcherDeps {
  readonly site: Site;
  readonly log: Logger;
  readonly stopping: boolean;
  readonly intake: {
    readinessOf(partnerId: string): Readiness;
    noteNestedTrigger(partnerId: string): void;
  };
  scanAll(): Promise<void>;
}

/**
 * An event only says which mailbox to scan. The scan decides whether a file is ready, and the sweep finds what events
 * miss.
 */
export async function watchMailboxes(deps: WatcherDeps, scan: (partnerId: string) => void): Promise<Watcher> {
  const { paths, config } = deps.site;
  const { polling } = config.intake;
  const partsOf = (path: string): string[] => relative(paths.mailboxes, path).split(sep);
  const tracked = new Set<string>();
  const ignored = (path: string, stats?: Stats): boolean => {
    if (isIrrelevant(deps, partsOf(path), stats)) return true;
    if (polling) return false;
    if (stats) tracked.add(path);
    // When a file goes that chokidar has not tracked, such as an upload, it would stat all else in that folder.
    return !tracked.has(path) && isGone(path);
  };
  const watcher = watch(paths.mailboxes, {
    ignored,
    ignoreInitial: true,
    followSymlinks: false,
    ...(polling ? { backend: "polling", pollingInterval: 1000, pollingBinaryInterval: 1000 } : {}),
  });
  const onEvent = (path: string): void => {
    const [id = "", , ...below] = partsOf(path);
    if (below.length > 1) deps.intake.noteNestedTrigger(id);
    scan(id);
  };
  const onRemoval = (path: string): void => void tracked.delete(path);
  watcher.on("add", onEvent).on("change", onEvent).on("unlink", onRemoval).on("unlinkDir", onRemoval);
  watcher.on("error", (error) => deps.log.warn({ err: error }, "watching failed; the sweep will find new files"));
  const ready = once(watcher, "ready").catch(() => undefined);
  const isReady = await Promise.race([ready.then(() => true), delay(READY_WAIT_MS, false)]);
  // A file that arrives before the watcher is ready may raise no event.
  if (!isReady) void ready.then(() => (deps.stopping ? undefined : deps.scanAll()));
  return watcher;
}

function isIrrelevant({ site, intake }: WatcherDeps, [id = "", folder, ...below]: string[], stats?: Stats): boolean {
  if (id.startsWith(".")) return true;
  const partner = site.config.partners.get(id);
  // The folders of a new partner appear before its configuration does.
  if (!partner || folder === undefined) return false;
  const inbox = folderOf(partner, folder)?.inbox;
  if (!inbox || (inbox.batchTrigger !== undefined && below.length > 1)) return true;
  const [name, suffix] = [below.join("/"), triggerSuffix(partner, inbox)];
  // Only a trigger makes anything ready in such an inbox, so what old batches have left there is not watched.
  if (suffix && name !== "" && !hasSuffix(name, suffix)) {
    if (inbox.batchTrigger !== undefined || hasSuffix(name, MARKER_SUFFIX) || stats?.isFile()) return true;
  }
  return intake.readinessOf(id).isUpload(folder, name);
}

function isGone(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) === undefined;
  } catch {
    return false;
  }
}
