import { once } from "node:events";
import { relative, sep } from "node:path";
import { watch } from "chokidar";
import type { HubContext } from "../daemon/context.js";
import { folderOf } from "../exchanges/index.js";
import type { Intake } from "./intake.js";

export interface Watcher {
  close(): Promise<void>;
}

/** Events only say where to look. Whether a file is ready is decided on looking, and the sweep finds what they miss. */
export async function watchMailboxes(
  context: HubContext & { intake: Intake },
  look: (partnerId: string) => void,
): Promise<Watcher> {
  const { paths, config } = context.site;
  const partsOf = (path: string): string[] => relative(paths.mailboxes, path).split(sep);
  const ignored = (path: string): boolean => {
    const [id = "", folder, ...below] = partsOf(path);
    const partner = context.site.config.partners.get(id);
    if (id.startsWith(".")) return true;
    // The folders of a new partner appear before its configuration does.
    if (!partner || folder === undefined) return false;
    const inbox = folderOf(partner, folder)?.inbox;
    if (!inbox || (inbox.batchTrigger !== undefined && below.length > 1)) return true;
    return context.intake.readinessOf(id).isUpload(folder, below.join("/"));
  };
  const watcher = watch(paths.mailboxes, {
    ignored,
    ignoreInitial: true,
    followSymlinks: false,
    ...(config.intake.polling ? { backend: "polling", pollingInterval: 1000, pollingBinaryInterval: 1000 } : {}),
  });
  const onEvent = (path: string): void => look(partsOf(path)[0] ?? "");
  watcher.on("add", onEvent).on("change", onEvent);
  watcher.on("error", (error) => context.log.warn({ err: error }, "watching failed; the sweep will find new files"));
  await once(watcher, "ready").catch(() => undefined);
  return watcher;
}
