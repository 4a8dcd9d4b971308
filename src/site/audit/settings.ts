// The configuration as the audit trail compares it: a flat list of what is written, with no secret in it.
import { createHash } from "node:crypto";
import { readdir } from "node:fs/promises";
import { relative, resolve } from "node:path";
import { keyFilesOf } from "../../config/keys.js";
import { parsePublicSshKeys, sshFingerprint } from "../../crypto/ssh-keys.js";
import type { Site } from "../site.js";

/** By the name of each setting. */
type Values = Record<string, string>;

export interface Settings {
  site: Values;
  partners: Record<string, Values>;
  /** A keyed hash of each key, secret and layout, by its path or `$VARIABLE`. Null if it could not be read. */
  contents: Record<string, string | null>;
}

const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export async function settingsOf(site: Site): Promise<Settings> {
  const { config, paths, keys, keyring } = site;
  const hashOf = (bytes: Buffer | string): string =>
    keyring.auditHash("content", createHash("sha256").update(bytes).digest("hex")).slice(0, 12);
  const layouts = (await readdir(paths.layouts).catch(() => [])).filter((name) => name.endsWith(".yaml"));
  const sources = new Set([
    ...keyFilesOf(config),
    ...layouts.map((name) => relative(paths.root, resolve(paths.layouts, name))),
  ]);

  function* flatten(name: string, value: unknown): Generator<[string, string]> {
    if (isMap(value) && Object.keys(value).join() === "env") sources.add(`$${String(value.env)}`);
    const isBranch = isMap(value) || (Array.isArray(value) && value.some((item) => typeof item === "object"));
    if (!isBranch) {
      const items = (Array.isArray(value) ? value : [value]).map((item) => shown(name, String(item ?? ""), hashOf));
      if (value !== "") yield [name, Array.isArray(value) ? `[${items.join(", ")}]` : items.join()];
      return;
    }
    // An empty group can switch something on, as a step without settings does.
    if (Object.keys(value).length === 0) yield [name, "{}"];
    for (const [key, item] of Object.entries(value)) {
      const inner = Array.isArray(value) ? `${name}[${key}]` : name ? `${name}.${key}` : key;
      yield* flatten(inner, item === "" && name !== "" ? {} : item);
    }
  }

  const { partners, ...rest } = site.written as Record<string, unknown>;
  const settings: Settings = { site: Object.fromEntries(flatten("", rest)), partners: {}, contents: {} };
  for (const { id, ...entry } of [partners].flat().filter(isMap))
    settings.partners[String(id)] = Object.fromEntries(flatten("", entry));

  // The site key's rotation has entries of its own, and the hub refuses any other change of it.
  sources.delete("file" in config.siteKey ? config.siteKey.file : `$${config.siteKey.env}`);
  for (const source of sources) {
    try {
      settings.contents[source] = hashOf(
        keys.bytesOf(source.startsWith("$") ? { env: source.slice(1) } : { file: source }),
      );
    } catch {
      settings.contents[source] = null;
    }
  }
  return settings;
}

function shown(name: string, value: string, hashOf: (text: string) => string): string {
  if (/(^|\.)sshKeys?$/.test(name)) {
    try {
      return parsePublicSshKeys(value)
        .map((key) => sshFingerprint(key.getPublicSSH()))
        .join(", ");
    } catch {
      // It may be a private key that was pasted by mistake.
      return `an unreadable key (keyed hash ${hashOf(value)})`;
    }
  }
  if (value.includes("PRIVATE KEY")) return `a private key (keyed hash ${hashOf(value)})`;
  // A webhook's token is often in its path or query. The URL parser forgives slips, such as a missing slash.
  if (/^\s*(https?:|\w+:\/\/)/i.test(value)) {
    const url = URL.canParse(value) ? new URL(value) : undefined;
    const origin = url && `${url.protocol}//${url.host}`;
    if (value.replace(/\/$/, "") !== origin)
      return `${origin ? `${origin}/...` : "an unreadable address"} (keyed hash ${hashOf(value)})`;
  }
  return /^[\w./:@+*-]+$/.test(value) ? value : JSON.stringify(value);
}

/** What cannot be read, such as a variable that only the daemon has, is taken to be as it was. */
export function withKnownContents(settings: Settings, known: Settings): Settings {
  const contents = Object.entries(settings.contents).map(
    ([source, hash]) => [source, hash ?? known.contents[source] ?? null] as const,
  );
  return { ...settings, contents: Object.fromEntries(contents) };
}

/** One sentence for the site's own settings, one for each partner and one for each file, where they differ. */
export function describeChanges(before: Settings, after: Settings): string[] {
  const sentences: string[] = [];
  const ofSite = differences(before.site, after.site);
  if (ofSite) sentences.push(`Changed the site: ${ofSite}.`);
  const [earlier, later] = [new Map(Object.entries(before.partners)), new Map(Object.entries(after.partners))];
  for (const id of new Set([...earlier.keys(), ...later.keys()])) {
    const [from, to] = [earlier.get(id), later.get(id)];
    if (!from || !to) {
      const listed = Object.entries(from ?? to ?? {}).map(([name, value]) => `${name} ${value}`);
      sentences.push(`${from ? "Removed" : "Added"} partner ${id}: ${listed.join("; ")}.`);
    } else if (differences(from, to)) sentences.push(`Changed partner ${id}: ${differences(from, to)}.`);
  }
  for (const source of new Set([...Object.keys(before.contents), ...Object.keys(after.contents)])) {
    const [from, to] = [before.contents[source], after.contents[source]];
    if (from && to && from !== to)
      sentences.push(`Replaced ${source}${usesOf(source, after)}: keyed hash from ${from} to ${to}.`);
    // Any other file comes and goes with the setting that names it.
    else if (source.startsWith("layouts/") && (from === undefined || to === undefined))
      sentences.push(`${to === undefined ? "Removed" : "Added"} ${source}.`);
  }
  return sentences;
}

function differences(before: Values, after: Values): string {
  return [...new Set([...Object.keys(before), ...Object.keys(after)])]
    .filter((name) => before[name] !== after[name])
    .map((name) => `${name} from ${before[name] ?? "(not set)"} to ${after[name] ?? "(not set)"}`)
    .join("; ");
}

function usesOf(source: string, { site, partners }: Settings): string {
  const forms = [source.replace(/^\$/, ""), JSON.stringify(source)];
  const naming = (values: Values): string[] =>
    Object.entries(values).flatMap(([name, value]) => (forms.includes(value) ? name.replace(/\.(file|env)$/, "") : []));
  const uses = [
    ...naming(site),
    ...Object.entries(partners).flatMap(([id, values]) => naming(values).map((name) => `${name} of partner ${id}`)),
  ];
  return uses.length > 0 ? ` (${uses.join(", ")})` : "";
}
