// Turns a partner's entry into a form's values, and what was typed into a change. A field that is left as it was shown
// changes nothing, so its line in batchdock.yaml keeps its spelling.
import { isDeepStrictEqual } from "node:util";
import { stringify } from "yaml";
import { flag } from "../../../config/values.js";
import type { Role } from "../../../contract/exchange.js";
import type { PartnerEntry } from "../../../site/partners/entries.js";
import { webMaySet } from "../../../site/partners/web-settings.js";
import { UserError } from "../../../system/errors.js";
import { isGroup, type YamlGroup, type YamlValue } from "../../../system/yaml-rewrite.js";
import { YamlText } from "../../../system/yaml-text.js";
import type { PartnerChange } from "./partner-changes.js";
import { refusal } from "./partner-errors.js";
import { fieldsOf, type Field } from "./partner-fields.js";

export type FormValues = Record<string, string | undefined>;

/** The field that holds, as YAML, the settings that have none of their own. */
export const OTHER = "other";

const NOT_IN_FORM = ["id", "exchange", "role", "suspended"];

export const removalOf = (field: Field): string => `remove-${field.name}`;

export function asYaml(settings: YamlGroup): string {
  return Object.keys(settings).length > 0 ? stringify(settings, { schema: "failsafe", lineWidth: 0 }) : "";
}

export function formValuesOf(entry: PartnerEntry, role: Role): FormValues {
  const values = fieldsOf(role).map((field) => [field.name, shownValue(field, entry[field.name])] as const);
  return { ...Object.fromEntries(values), [OTHER]: asYaml(splitRest(entry, role).other) };
}

/** The settings without a field: those that the web may set, and those that only a command can. */
export function splitRest(entry: PartnerEntry, role: Role): { other: YamlGroup; closed: YamlGroup } {
  const rest = Object.entries(entry).filter(([name]) => !hasOwnPlace(name, role));
  // A route is open but for its steps, which the edit itself guards.
  const isOpen = ([name]: [string, unknown]): boolean => name === "routes" || webMaySet(name);
  return {
    other: Object.fromEntries(rest.filter(isOpen)),
    closed: Object.fromEntries(rest.filter((setting) => !isOpen(setting))),
  };
}

export function changeOf(typed: FormValues, entry: PartnerEntry, role: Role): PartnerChange {
  const settings = patchBetween(splitRest(entry, role).other, readOther(typed[OTHER] ?? "", role));
  const keys: Record<string, string> = {};
  for (const field of fieldsOf(role)) {
    const { name, kind } = field;
    const raw = typed[name] ?? "";
    // Spaces are part of a password.
    const text = kind === "secret" ? raw : raw.replaceAll("\r\n", "\n").trim();
    if (typed[removalOf(field)]) {
      if (text) throw refusal(name, "Give a new one or remove the old one, not both.");
      settings[name] = null;
    }
    if (text === shownValue(field, entry[name])) continue;
    if (text === "") settings[name] = null;
    else if (kind === "list") settings[name] = text.split(/[\s,;]+/).filter(Boolean);
    else if (kind === "text" || kind === "flag") settings[name] = text;
    else keys[name] = text;
  }
  return { settings, keys };
}

/** What a refused form shows again: all but secrets, and private keys that were pasted by mistake. */
export function valuesToShowAgain(typed: FormValues, role: Role): FormValues {
  const secrets = fieldsOf(role).flatMap(({ name, kind }) => (kind === "secret" ? name : []));
  return Object.fromEntries(
    Object.entries(typed).filter(
      ([name, text = ""]) => !secrets.includes(name) && !/PRIVATE KEY|PuTTY-User-Key-File/.test(text),
    ),
  );
}

function hasOwnPlace(name: string, role: Role): boolean {
  return NOT_IN_FORM.includes(name) || fieldsOf(role).some((field) => field.name === name);
}

function shownValue({ kind }: Field, value: YamlValue | undefined): string {
  if (kind === "secret" || kind === "publicKey") return "";
  if (kind === "flag") return flag.safeParse(value).data ? "true" : "";
  return [value]
    .flat()
    .filter((item) => typeof item === "string")
    .join("\n")
    .trim();
}

function readOther(text: string, role: Role): YamlGroup {
  let settings: YamlValue;
  try {
    // Through JSON, which cannot hold an alias of itself.
    settings = JSON.parse(JSON.stringify(new YamlText("Line", text, "failsafe").contents() ?? {})) as YamlValue;
  } catch (error) {
    const cause =
      error instanceof UserError ? error.message.replace(/^Line:(\d+) /, "Line $1:") : "An alias holds itself.";
    throw refusal(OTHER, cause.replace(/^Line {2}/, ""));
  }
  if (!isGroup(settings)) throw refusal(OTHER, "Give settings as name: value, one on each line.");
  const misplaced = Object.keys(settings).find((name) => hasOwnPlace(name, role));
  if (misplaced) throw refusal(OTHER, `${misplaced} has a field or a button of its own. Remove it here.`);
  return settings;
}

/** The merge patch that makes `wanted` of `old`. */
function patchBetween(old: YamlGroup, wanted: YamlGroup): Record<string, unknown> {
  const [before, after] = [new Map(Object.entries(old)), new Map(Object.entries(wanted))];
  const changes = [...new Set([...before.keys(), ...after.keys()])].flatMap((name): [string, unknown][] => {
    const [from, to] = [before.get(name), after.get(name)];
    if (isDeepStrictEqual(from, to)) return [];
    return [[name, isGroup(from) && isGroup(to) ? patchBetween(from, to) : (to ?? null)]];
  });
  return Object.fromEntries(changes);
}
