import { readFile } from "node:fs/promises";
import type { PrivateKey } from "openpgp";
import { ConfigText } from "../config/config-text.js";
import { checkKeys, Keys } from "../config/keys.js";
import { parseConfig } from "./parse-config.js";
import type { Config, Partner } from "../config/schema.js";
import type { Keyring } from "../crypto/keyring.js";
import { roleOf } from "../exchanges/index.js";
import { decodeText } from "../records/encodings.js";
import { Clock } from "../system/clock.js";
import type { Lease } from "../store/locks.js";
import type { StoreTarget } from "../store/store.js";
import { Vault } from "../store/vault.js";
import { chosenCrashPoint } from "../system/crash-points.js";
import { makeFolder } from "../system/durable.js";
import { RetryableError, unlessMissing, UserError } from "../system/errors.js";
import { SitePaths } from "../config/paths.js";

/** A site under one version of its configuration. A change of the configuration makes a new one. */
export class Site {
  readonly config: Config;
  readonly keys: Keys;
  /** The ids that `without` has left out, and the site that has them. */
  readonly withheld: string[];
  readonly whole: Site;
  private readonly source: ConfigText;
  private readonly loaded: { keyring?: Keyring; pgp?: { source: string; keys: PrivateKey[] } };

  /** `base` is a site of the same configuration, whose parsed settings and unlocked keys this one shares. */
  constructor(
    readonly paths: SitePaths,
    readonly configText: string,
    base?: Site,
    withheld: string[] = [],
  ) {
    this.source = base?.source ?? new ConfigText(configText);
    const config = base?.config ?? parseConfig(this.source);
    const served = (): Config["partners"] => new Map([...config.partners].filter(([id]) => !withheld.includes(id)));
    this.config = withheld.length > 0 ? { ...config, partners: served() } : config;
    this.withheld = withheld;
    this.whole = base && withheld.length > 0 ? base : this;
    this.keys = base?.keys ?? new Keys(paths.root);
    this.loaded = base?.loaded ?? {};
  }

  /** Returns `known` itself if its configuration is unchanged, since a long one takes a while to parse. */
  static async load(root: string, known?: Site): Promise<Site> {
    const paths = new SitePaths(root);
    const bytes = await unlessMissing(readFile(paths.config));
    if (bytes === undefined) {
      throw new UserError(`There is no site in ${paths.root}. Make one with batchdock init, or name one with --site.`);
    }
    const text = decodeText(bytes);
    return text === known?.configText ? known : new Site(paths, text);
  }

  /** The settings as they are written, without defaults. */
  get written(): unknown {
    return this.source.contents();
  }

  get keyring(): Keyring {
    return (this.loaded.keyring ??= this.keys.keyring(this.config.siteKey));
  }

  get vault(): Vault {
    return new Vault(this.paths.vault, this.keyring);
  }

  get database(): StoreTarget {
    const { url, ...times } = this.config.database;
    if (url === undefined) return { path: this.paths.database, ...times };
    return { url: typeof url === "string" ? url : this.keys.secret(url), ...times };
  }

  /** Several daemons may be serving it. */
  get isShared(): boolean {
    return this.config.database.url !== undefined;
  }

  /** The same site, with paths that work only while the lease is held. */
  under(lease: Lease): Site {
    return new Site(new SitePaths(this.paths.root, lease), this.configText, this);
  }

  /** The same site, as if it did not have these partners. */
  without(ids: string[]): Site {
    return ids.length === 0 ? this.whole : new Site(this.paths, this.configText, this.whole, ids);
  }

  /** False once batchdock.yaml has changed. */
  async isCurrent(): Promise<boolean> {
    return decodeText(await readFile(this.paths.config)) === this.configText;
  }

  /** The keys are unlocked again only when their files have changed, because that is slow by design. */
  async hubPgpKeys(): Promise<PrivateKey[]> {
    const { config, keys, loaded } = this;
    try {
      const source = JSON.stringify(
        config.pgpKeys.map(({ file, passphrase }) => [
          keys.file(file).toString("base64"),
          passphrase && keys.secret(passphrase),
        ]),
      );
      if (source !== loaded.pgp?.source)
        loaded.pgp = {
          source,
          keys: (await Promise.all(config.pgpKeys.map((key) => keys.privatePgpKeys(key)))).flat(),
        };
    } catch (error) {
      // The loaded keys still work, and the reload reports the error.
      if (!loaded.pgp) throw error;
    }
    return loaded.pgp.keys;
  }

  partner(id: string): Partner {
    const partner = this.config.partners.get(id);
    if (!partner) throw new RetryableError(`There is no partner "${id}" in ${this.paths.config}.`);
    return partner;
  }

  /** The clock that BATCHDOCK_CLOCK sets, if it is set. A real site never runs on a made-up date. */
  rehearsalClock(): Clock | undefined {
    if (chosenCrashPoint && !this.config.sandbox)
      throw new UserError("BATCHDOCK_CRASH_AT is set, and this site is not a sandbox. Unset it.");
    const clock = Clock.fromEnvironment();
    if (clock && !this.config.sandbox) {
      throw new UserError("BATCHDOCK_CLOCK is set, and this site is not a sandbox. Unset it, or use init --sandbox.");
    }
    return clock;
  }

  checkKeys(): Promise<void> {
    return checkKeys(this.config, this.keys, this.source);
  }

  async makeMailboxes(): Promise<void> {
    for (const partner of this.config.partners.values()) {
      for (const folder of roleOf(partner).folders) await makeFolder(this.paths.mailbox(partner.id, folder.name));
    }
  }
}
