import { stat } from "node:fs/promises";
import { isDeepStrictEqual } from "node:util";
import { Site } from "../site/site.js";
import { messageOf } from "../system/errors.js";
import { Lanes } from "../system/lanes.js";
import type { Hub } from "./hub.js";

/** Gives a running hub the changes to its configuration. A faulty one is reported, and the last good one stays. */
export class Reloader {
  private readonly lanes = new Lanes();
  private seen = "";

  private readonly listeners: (() => void)[] = [];

  constructor(private readonly hub: Hub) {}

  onReload(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Cheap where nothing has changed. Never throws. */
  refresh(): Promise<void> {
    return this.lanes.pass("reload", async () => {
      const { hub } = this;
      const { paths } = hub.site;
      const version = await versionOf(paths.config);
      if (version === this.seen || hub.stopping) return;
      this.seen = version;
      try {
        const site = await Site.load(paths.root, hub.site);
        if (site === hub.site) return;
        await site.checkKeys();
        checkUnchanged(hub.site, site);
        await site.makeMailboxes();
        if (site.config.logLevel !== hub.site.config.logLevel) hub.log.level = site.config.logLevel;
        hub.site = site;
        for (const listener of this.listeners) listener();
        // The change may be the mend of a fault.
        hub.faults.endWaiting();
        hub.outbox.wake();
        hub.noteConfiguration();
        hub.log.info({ partners: site.config.partners.size }, "configuration reloaded");
      } catch (error) {
        // The fault may be that of a later version, which the next refresh reads and reports.
        if (version !== (await versionOf(paths.config))) return;
        hub.log.error({ cause: messageOf(error) }, "the changed configuration was not taken; the last good one stays");
        void hub.tellOperators({
          subject: "the configuration has a fault",
          text: `The change was not taken:\n${messageOf(error)}`,
        });
      }
    });
  }
}

function versionOf(path: string): Promise<string> {
  return stat(path).then(({ ino, size, ctimeMs }) => `${ino}:${size}:${ctimeMs}`, messageOf);
}

function checkUnchanged(before: Site, after: Site): void {
  if (after.keyring.lookupHash("") !== before.keyring.lookupHash(""))
    throw new Error("siteKey is not this site's key.");
  if (!isDeepStrictEqual(after.config.database.url, before.config.database.url))
    throw new Error("A change of database.url needs a restart.");
  if (after.config.sandbox !== before.config.sandbox) throw new Error("A change of sandbox needs a restart.");
}
