// The option --set KEY=VALUE of `partner add`.
import { isMap, isSeq, parse, type Document, type YAMLMap } from "yaml";
import { z } from "zod";
import { partnerShape } from "../config/schema.js";
import { exchanges } from "../exchanges/index.js";
import { UserError } from "../system/errors.js";

type Path = (string | number)[];

export function applySetting(document: Document, entry: YAMLMap, setting: string): void {
  const [, key, value] = /^([\w.]+)=(.*)$/s.exec(setting) ?? [];
  if (!key || value === undefined) throw new UserError(`  --set ${setting} is not of the form KEY=VALUE.`);
  const path = pathOf(key, entry);
  entry.setIn(path, document.createNode(valueOf(value, path)));
}

/** A number counts the items of a list from 0, as in routes.0.match. */
function pathOf(key: string, entry: YAMLMap): Path {
  const path: Path = [];
  for (const name of key.split(".")) {
    const parent = path.length > 0 ? entry.getIn(path, true) : entry;
    const above = path.join(".");
    if (parent !== undefined && !isMap(parent) && !isSeq(parent))
      throw new UserError(`  --set ${key}: ${above} has been given a single value.`);
    const isItem = isSeq(parent) || (parent === undefined && name === "0" && !takesAnyKey(path));
    const count = isSeq(parent) ? parent.items.length : 0;
    if (isItem && !(/^\d+$/.test(name) && Number(name) <= count))
      throw new UserError(
        `  --set ${key}: number the items of ${above} in order from 0. The next is ${above}.${count}.`,
      );
    path.push(isItem ? Number(name) : name);
  }
  return path;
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
  return shapes.map((shape) => schemaAt(z.object(shape), path));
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
function valueOf(text: string, path: Path): unknown {
  if (!/^[[{]/.test(text) || (text.startsWith("{") && takesText(path))) return text;
  try {
    // A name without a value is null, which this schema cannot write.
    return parse(text, (_, value) => value ?? "", { schema: "failsafe" });
  } catch {
    return text;
  }
}
