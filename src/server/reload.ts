import { isDeepStrictEqual } from "node:util";
import { Site } from "../site/site.js";
import { changedSince, type StartSettings } from "../site/start-settings.js";
import { messageOf } from "../system/errors.js";
import { KeyedQueue } from "../system/keyed-queue.js";
import type { Hub } from "../pipeline/hub.js";
import { namedFiles, versionOf, versionsOf, type FileVersions } from "./named-files.js";

/**
 * Gives a running hub the changes to its configuration, and to the files that it names. A faulty one is reported, and
 * the last good one stays. No method throws.
 */
export class Reloader {
  private readonly lanes = new KeyedQueue();
  private readonly listeners: (() => void)[] = [];
  private seenVersion = "";
  /** The newest configuration that could be parsed, whether or not it was taken, and its files as they were then. */
  private tried: { site: Site; files: FileVersions };
  /** While the newest is refused. Only a file that differs from those of the last good one can be the cause. */
  private fault: { key: string; suspects: FileVersions } | undefined;
  private awaitingRestart = "";

  private constructor(
    private readonly hub: Hub,
    private readonly startedWith: StartSettings,
    private goodFiles: FileVersions,
  ) {
    this.tried = { site: hub.site, files: goodFiles };
  }

  static async start(hub: Hub, startedWith: StartSettings): Promise<Reloader> {
    return new Reloader(hub, startedWith, await namedFiles(hub.site));
  }

  onReload(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Looks at batchdock.yaml, and at the files that a refused change waits for. Cheap enough for each request. */
  refresh(): Promise<void> {
    return this.lanes.coalesce("reload", async () => {
      const suspects = this.fault?.suspects ?? new Map<string, string>();
      const isUnchanged =
        (await versionOf(this.hub.site.paths.config)) === this.seenVersion &&
        isDeepStrictEqual(await versionsOf(suspects.keys()), suspects);
      if (!isUnchanged) await this.load();
    });
  }

  /** Looks at every file that the configuration names, too. */
  async refreshFiles(): Promise<void> {
    await this.refresh();
    const { site, files } = this.tried;
    if (!isDeepStrictEqual(await namedFiles(site), files)) await this.lanes.run("reload", () => this.load());
  }

  /** Reads everything again, and logs the result, even where nothing seems to have changed. */
  reload(): Promise<void> {
    return this.lanes.run("reload", () => this.load({ always: true }));
  }

  idle(): Promise<void> {
    return this.lanes.idle();
  }

  private async load({ always = false } = {}): Promise<void> {
    const { hub } = this;
    const { paths } = hub.site;
    if (hub.stopping) return;
    const version = (this.seenVersion = await versionOf(paths.config));
    let suspects: FileVersions = new Map();
    try {
      const read = await Site.load(paths.root, this.tried.site);
      const files = await namedFiles(read);
      const isKnown = read === this.tried.site;
      if (isKnown && isDeepStrictEqual(files, this.tried.files) && !this.fault && !always) return;
      // A site keeps the keys that it has opened, and the faults that it has found.
      const site = isKnown ? new Site(paths, read.configText) : read;
      this.tried = { site, files };
      suspects = new Map([...files].filter(([path, now]) => this.goodFiles.get(path) !== now));
      await site.checkKeys();
      checkUnchanged(hub.site, site);
      await site.makeMailboxes();
      this.take(site);
      [this.goodFiles, this.fault] = [files, undefined];
    } catch (error) {
      if (version === (await versionOf(paths.config))) this.refuse(messageOf(error), suspects, always);
      // The fault may be that of a later version, which the next refresh reads and reports.
      else this.fault ??= { key: "", suspects };
    }
  }

  private take(site: Site): void {
    const { hub } = this;
    const pending = changedSince(this.startedWith, site).join(", ");
    if (site.config.logLevel !== hub.site.config.logLevel) hub.log.level = site.config.logLevel;
    hub.site = site;
    for (const listener of this.listeners) listener();
    // The change may be the fix for a fault.
    hub.retries.endWaiting();
    hub.wake();
    hub.alerts.auditConfiguration();

    const details = { partners: site.config.partners.size };
    if (!pending) hub.log.info(details, "configuration reloaded");
    else hub.log.warn(details, `the change of ${pending} needs a restart; all other settings are in effect`);
    if (pending && pending !== this.awaitingRestart) {
      void hub.notifyOperators({
        subject: "the configuration needs a restart",
        text: `The change of ${pending} needs a restart of the daemon. All other settings are in effect.`,
      });
    }
    this.awaitingRestart = pending;
  }

  private refuse(cause: string, suspects: FileVersions, wasAskedFor: boolean): void {
    const { hub } = this;
    const key = `${this.seenVersion} ${cause}`;
    const isNews = key !== this.fault?.key;
    this.fault = { key, suspects };
    if (isNews || wasAskedFor)
      hub.log.error({ cause }, "the changed configuration was not taken; the last good one stays");
    if (isNews)
      void hub.notifyOperators({
        subject: "the configuration has a fault",
        text: `The change was not taken:\n${cause}`,
      });
  }
}

/** With one of these, the hub would go on with another site's data or rules. */
function checkUnchanged(before: Site, after: Site): void {
  if (after.keyring.lookupHash("") !== before.keyring.lookupHash(""))
    throw new Error("siteKey is not this site's key.");
  if (!isDeepStrictEqual(after.config.database.url, before.config.database.url))
    throw new Error("A change of database.url needs a restart.");
  if (after.config.sandbox !== before.config.sandbox) throw new Error("A change of sandbox needs a restart.");
}
