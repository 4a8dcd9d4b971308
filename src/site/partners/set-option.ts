// The options --set KEY=VALUE and --unset KEY.
import { parse } from "yaml";
import { z } from "zod";
import { partnerShape } from "../../config/schema.js";
import { exchanges } from "../../exchanges/index.js";
import { UserError } from "../../system/errors.js";
import { isGroup, type YamlGroup, type YamlValue } from "../../system/yaml-rewrite.js";
import type { PartnerEntry } from "./entries.js";

type Path = (string | number)[];

export function applySetting(entry: PartnerEntry, setting: string): void {
  const [, key, value] = /^([\w.]+)=(.*)$/s.exec(setting) ?? [];
  if (!key || value === undefined) throw new UserError(`  --set ${setting} is not of the form KEY=VALUE.`);
  Object.assign(entry, withValue(entry, [], key, value));
}

/** Returns a copy of `parent`, which is at `path`. A number counts the items of a list from 0, as in routes.0.match. */
function withValue(parent: YamlValue | undefined, path: Path, key: string, value: string): YamlValue {
  const name = key.split(".")[path.length];
  if (name === undefined) return valueOf(value, path);
  if (name === "__proto__") throw new UserError(`  --set ${key}: there is no such setting.`);
  const above = path.join(".");
  const isNumber = /^\d+$/.test(name);
  // A list's only item may be written without its number.
  const isList = parent ? Array.isArray(parent) || (isNumber && takesList(path)) : name === "0" && !takesAnyKey(path);
  if (isList) {
    const items = parent ? [parent].flat() : [];
    if (!isNumber || Number(name) > items.length) {
      throw new UserError(
        `  --set ${key}: number the items of ${above} in order from 0. The next is ${above}.${items.length}.`,
      );
    }
    return items.toSpliced(Number(name), 1, withValue(items[Number(name)], [...path, Number(name)], key, value));
  }
  if (parent && !isGroup(parent)) throw new UserError(`  --set ${key}: ${above} has been given a single value.`);
  const group = isGroup(parent) ? parent : {};
  return { ...group, [name]: withValue(childOf(group, name), [...path, name], key, value) };
}

/** The numbers of a list's items are those from before any is removed. */
export function removeSettings(entry: PartnerEntry, keys: string[]): void {
  const places = keys.flatMap((key) => {
    const names = key.split(".");
    const parent = names.slice(0, -1).reduce<YamlValue | undefined>(childOf, entry);
    const name = names.at(-1) ?? "";
    if (typeof parent === "object" && childOf(parent, name) !== undefined) return [{ parent, name }];
    if (schemasAt(names).length > 0) return [];
    throw new UserError(`  --unset ${key}: the partner has no such setting.`);
  });
  for (const { parent, name } of places) Reflect.deleteProperty(parent, name);
  for (const list of places.map(({ parent }) => parent).filter((parent) => Array.isArray(parent)))
    list.splice(0, list.length, ...Object.values(list));
}

function childOf(parent: YamlValue | undefined, name: string): YamlValue | undefined {
  return typeof parent === "object" && Object.keys(parent).includes(name) ? (parent as YamlGroup)[name] : undefined;
}

function takesList(path: Path): boolean {
  return schemasAt(path).some((schema) => schema instanceof z.ZodArray);
}

/** Such as steps.route.to, where 0 is a key like any other. */
function takesAnyKey(path: Path): boolean {
  return schemasAt(path).some((schema) => schema instanceof z.ZodRecord);
}

function takesText(path: Path): boolean {
  return schemasAt(path).some(
    (schema) => (schema instanceof z.ZodArray ? schema.element : schema) instanceof z.ZodString,
  );
}

/** Under every role, since a later --set may choose the role. */
function schemasAt(path: Path): unknown[] {
  const shapes = [partnerShape, ...exchanges.flatMap(({ roles }) => roles.map(({ settings }) => settings))];
  return shapes.map((shape) => schemaAt(z.object(shape), path)).filter((schema) => schema instanceof z.ZodType);
}

function schemaAt(schema: unknown, path: Path): unknown {
  if (schema instanceof z.ZodPipe) return schemaAt(schema.out, path);
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) return schemaAt(schema.unwrap(), path);
  const [name, ...rest] = path;
  if (name === undefined) return schema;
  // A list's only item may be written without its number.
  if (schema instanceof z.ZodArray) return schemaAt(schema.element, typeof name === "number" ? rest : path);
  return schema instanceof z.ZodObject ? schemaAt(schema.shape[name], rest) : undefined;
}

/** A list or a group may be given in YAML's brackets. Where text belongs, braces are text: {name} or {a,b}. */
function valueOf(text: string, path: Path): YamlValue {
  if (!/^[[{]/.test(text) || (text.startsWith("{") && takesText(path))) return text;
  try {
    // A name without a value is null, which this schema cannot write.
    return parse(text, (_, value) => value ?? "", { schema: "failsafe" }) as YamlValue;
  } catch {
    return text;
  }
}
