import { isDeepStrictEqual } from "node:util";
import { Site } from "../site/site.js";
import { changedSince, type StartSettings } from "../site/start-settings.js";
import { messageOf } from "../system/errors.js";
import { KeyedQueue } from "../system/keyed-queue.js";
import type { Hub } from "../pipeline/hub.js";
import { namedFiles, versionOf, versionsOf, type FileVersions } from "./named-files.js";

const RELOAD_FAILED = { name: "configuration/reload" };
const NEEDS_RESTART = { name: "configuration/restart" };

/**
 * Applies changes of the configuration, and of the files that it names, to a running hub. An invalid configuration is
 * reported, and the previous one stays in use. No method throws.
 */
export class Reloader {
  private readonly queue = new KeyedQueue();
  private readonly listeners: (() => void)[] = [];
  private seenVersion = "";
  /** The newest configuration that could be parsed, whether or not it was applied, and its files as they were then. */
  private tried: { site: Site; files: FileVersions };
  /** Set while the newest configuration is invalid. `suspects` are the files that changed since the last valid one. */
  private failure: { key: string; cause: string; suspects: FileVersions } | undefined;
  private awaitingRestart = "";

  private constructor(
    private readonly hub: Hub,
    private readonly startedWith: StartSettings,
    private goodFiles: FileVersions,
  ) {
    this.tried = { site: hub.site.whole, files: goodFiles };
    hub.owners.onChange = () => this.announce();
  }

  static async start(hub: Hub, startedWith: StartSettings): Promise<Reloader> {
    return new Reloader(hub, startedWith, await namedFiles(hub.site.whole));
  }

  /** Why the newest configuration is not in use. */
  get fault(): string | undefined {
    return this.failure?.cause;
  }

  onReload(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Checks batchdock.yaml, and the files that may have caused a failed reload. Cheap enough for each request. */
  refresh(): Promise<void> {
    return this.queue.coalesce("reload", async () => {
      const suspects = this.failure?.suspects ?? new Map<string, string>();
      const isUnchanged =
        (await versionOf(this.hub.site.paths.config)) === this.seenVersion &&
        isDeepStrictEqual(await versionsOf(suspects.keys()), suspects);
      if (!isUnchanged) await this.load();
    });
  }

  /** Also checks every file that the configuration names. */
  async refreshFiles(): Promise<void> {
    await this.refresh();
    const { site, files } = this.tried;
    if (!isDeepStrictEqual(await namedFiles(site), files)) await this.queue.run("reload", () => this.load());
  }

  /** Reads everything again, and logs the result, even if nothing seems to have changed. */
  reload(): Promise<void> {
    return this.queue.run("reload", () => this.load({ always: true }));
  }

  idle(): Promise<void> {
    return this.queue.idle();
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
      if (isKnown && isDeepStrictEqual(files, this.tried.files) && !this.failure && !always) return;
      // A Site caches its keys and its errors, so a new one is needed even if the text is the same.
      const site = isKnown ? new Site(paths, read.configText) : read;
      this.tried = { site, files };
      suspects = new Map([...files].filter(([path, now]) => this.goodFiles.get(path) !== now));
      await site.checkKeys();
      checkUnchanged(hub.site, site);
      await site.makeMailboxes();
      this.apply(site);
      [this.goodFiles, this.failure] = [files, undefined];
      await hub.owners.admit();
    } catch (error) {
      if (version === (await versionOf(paths.config))) this.reportFailure(messageOf(error), suspects, always);
      // The error may come from a later version, which the next refresh reads and reports.
      else this.failure ??= { key: "", cause: messageOf(error), suspects };
    }
  }

  private announce(): void {
    for (const listener of this.listeners) listener();
    // The change may fix what the waiting retries failed on.
    this.hub.retries.endWaiting();
    this.hub.wake();
    void this.hub.review.run();
  }

  private apply(site: Site): void {
    const { hub } = this;
    const pending = changedSince(this.startedWith, site).join(", ");
    if (site.config.logLevel !== hub.site.config.logLevel) hub.log.level = site.config.logLevel;
    hub.owners.switchTo(site);
    this.announce();
    hub.audit.reloaded();
    hub.conditions.clear(RELOAD_FAILED, "The configuration was reloaded.");

    const details = { partners: site.config.partners.size };
    if (!pending) hub.log.info(details, "configuration reloaded");
    else hub.log.warn(details, `the change of ${pending} needs a restart; all other settings are in effect`);
    if (!pending) hub.conditions.clear(NEEDS_RESTART, "The change was undone.");
    else if (pending !== this.awaitingRestart) {
      hub.conditions.raise(
        NEEDS_RESTART,
        {
          kind: "configuration",
          severity: "warning",
          subject: "the configuration needs a restart",
          summary: "The configuration needs a restart",
          cause: `The change of ${pending} needs a restart of the daemon. All other settings are in effect.`,
          nextStep: "Restart the daemon.",
        },
        { remind: true },
      );
    }
    this.awaitingRestart = pending;
  }

  private reportFailure(cause: string, suspects: FileVersions, wasAskedFor: boolean): void {
    const { hub } = this;
    const key = `${this.seenVersion} ${cause}`;
    const isNew = key !== this.failure?.key;
    this.failure = { key, cause, suspects };
    if (isNew || wasAskedFor) hub.log.error({ cause }, "configuration reload failed; still using the previous one");
    if (!isNew) return;
    hub.conditions.raise(
      RELOAD_FAILED,
      {
        kind: "configuration",
        severity: "error",
        subject: "the configuration has a fault",
        summary: "The configuration reload failed, and the previous configuration is still in use",
        cause,
        nextStep: "Correct the configuration. The daemon reloads it by itself, and would not start with this one.",
      },
      { remind: true },
    );
  }
}

/** If one of these changed, the hub would continue with another site's data or rules. */
function checkUnchanged(before: Site, after: Site): void {
  if (after.keyring.lookupHash("") !== before.keyring.lookupHash(""))
    throw new Error("siteKey is not this site's key.");
  if (!isDeepStrictEqual(after.config.database.url, before.config.database.url))
    throw new Error("A change of database.url needs a restart.");
  if (after.config.sandbox !== before.config.sandbox) throw new Error("A change of sandbox needs a restart.");
}
