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
  entry.setIn(pathOf(key, entry), document.createNode(valueOf(value)));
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
  const shapes = [partnerShape, ...exchanges.flatMap(({ roles }) => roles.map(({ settings }) => settings))];
  return shapes.some((shape) => schemaAt(z.object(shape), path) instanceof z.ZodRecord);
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

/** A list or a group may be given in YAML's brackets. Anything else is text, as is a template such as {name}. */
function valueOf(text: string): unknown {
  const isTemplate = /^\{\w+(:[\w.-]+)?\}$/.test(text);
  if (isTemplate || !/^[[{]/.test(text)) return text;
  try {
    // A name without a value is null, which this schema cannot write.
    return parse(text, (_, value) => value ?? "", { schema: "failsafe" });
  } catch {
    return text;
  }
}
