import { createHash } from "node:crypto";
import { ConfigText } from "../../config/config-text.js";
import { isGroup, rewriteYaml, type YamlGroup } from "../../system/yaml-rewrite.js";
import { Site } from "../site.js";

/** A partner's settings as they are written: every value is text, a list may be its only item, and no default is filled in. */
export type PartnerEntry = YamlGroup;

function contentsOf({ configText }: Site): { contents: YamlGroup; entries: PartnerEntry[] } {
  const contents = new ConfigText(configText).contents() as YamlGroup;
  return { contents, entries: [contents.partners].flat().filter(isGroup) };
}

/** Through JSON, so that values which share an anchor become separate, and `undefined` is left out. */
export function copyOfEntry(entry: PartnerEntry): PartnerEntry {
  return JSON.parse(JSON.stringify(entry)) as PartnerEntry;
}

/** Returns a copy, which the caller may change. */
export function entryOf(site: Site, id: string): PartnerEntry {
  site.partner(id);
  return copyOfEntry(contentsOf(site).entries.find((entry) => entry.id === id) ?? {});
}

/** Changes whenever the partner's entry does. A form carries it, so that it cannot undo a change that it never showed. */
export function versionOfEntry(entry: PartnerEntry): string {
  return createHash("sha256").update(JSON.stringify(entry)).digest("hex").slice(0, 16);
}

/** The site with the partner's entry added, replaced or, without `entry`, deleted. Nothing is written yet. */
export function withEntry(site: Site, id: string, entry: PartnerEntry | undefined): Site {
  const { contents, entries } = contentsOf(site);
  const index = entries.findIndex((other) => other.id === id);
  const partners = entries.toSpliced(index < 0 ? entries.length : index, 1, ...(entry ? [copyOfEntry(entry)] : []));
  return new Site(site.paths, rewriteYaml(site.configText, { ...contents, partners }));
}
