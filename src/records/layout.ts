import { parse } from "yaml";
import { z } from "zod";
import { messageOf, UserError } from "../system/errors.js";
import { readPackageFile } from "../system/package-files.js";
import type { Field } from "./field.js";
import { layoutSchema, type FieldDefinition, type LayoutDefinition } from "./layout-schema.js";
import { DelimitedRecordLayout, FixedRecordLayout, splitDelimited, type RecordLayout } from "./record-layout.js";

/** A file format, compiled from its YAML. Building one proves that its fields add up and its totals name real fields. */
export class Layout {
  readonly name: string;
  readonly title: string;
  readonly records: RecordLayout[];

  constructor(readonly definition: LayoutDefinition) {
    this.name = definition.name;
    this.title = definition.title;
    this.records = compileRecords(definition);
    for (const record of this.records) this.checkNames(record);
  }

  static parse(yaml: string): Layout {
    const result = layoutSchema.safeParse(parseYaml(yaml));
    if (!result.success) throw new UserError(`The layout is not valid:\n${z.prettifyError(result.error)}`);
    return new Layout(result.data);
  }

  static builtIn(name: string): Layout {
    return Layout.parse(readPackageFile(`schemas/layouts/${name}.yaml`));
  }

  /** The length of a fixed-width record. */
  get length(): number {
    if (this.definition.kind !== "fixed") throw new Error(`${this.name} is not a fixed-width layout.`);
    return this.definition.length;
  }

  /** Naming the fields that the caller reads types its rows, and fails at once where the YAML lacks one. */
  record<const Name extends string = string>(name: string, fieldNames: readonly Name[] = []): RecordLayout<Name> {
    const record = this.records.find((candidate) => candidate.name === name);
    if (!record) throw new UserError(`The layout ${this.name} has no record named ${name}.`);
    for (const fieldName of fieldNames) record.field(fieldName);
    return record;
  }

  /** The values of a delimited line, however many it has. */
  split(text: string): string[] {
    if (this.definition.kind !== "delimited") throw new Error(`${this.name} is not a delimited layout.`);
    return splitDelimited(text, this.definition);
  }

  /** The record whose tag a line begins with, else the one that has no tag. */
  recordOf(text: string): RecordLayout | undefined {
    const start = this.definition.kind === "delimited" ? this.split(text)[0] : undefined;
    const matches = (tag: string): boolean => (start === undefined ? text.startsWith(tag) : start === tag);
    return (
      this.records.find(({ tag }) => tag !== undefined && matches(tag)) ??
      this.records.find(({ tag }) => tag === undefined)
    );
  }

  private checkNames(record: RecordLayout): void {
    for (const field of record.fields) {
      if (record.field(field.name) !== field) throw new UserError(`${record.name} has two fields named ${field.name}.`);
      if (field.sameAs) this.record("header", [field.sameAs]);
      const { of = [], sum, where = {} } = field.total ?? {};
      for (const counted of of) this.record(counted, [...Object.keys(where), ...(sum ? [sum] : [])]);
    }
  }
}

function parseYaml(text: string): unknown {
  try {
    return parse(text, { logLevel: "error" });
  } catch (error) {
    throw new UserError(`The layout is not YAML: ${messageOf(error)}`);
  }
}

function compileRecords(definition: LayoutDefinition): RecordLayout[] {
  if (definition.kind === "fixed") {
    return Object.entries(definition.records).map(
      ([name, fields]) => new FixedRecordLayout(name, placeFields(name, fields, definition.length)),
    );
  }
  return Object.entries(definition.records).map(([name, entries]) => {
    const fields = entries
      .flatMap((entry) => ("group" in entry ? repeat(entry.group, entry.times, entry.fields) : [entry]))
      .map((field, start) => ({
        ...field,
        start,
        width: field.max ?? Infinity,
        padded: false,
        label: `${field.name} (field ${start + 1})`,
      }));
    return new DelimitedRecordLayout(name, fields, definition);
  });
}

function placeFields(record: string, definitions: FieldDefinition[], length: number): Field[] {
  let next = 1;
  const fields = definitions.map((field) => {
    const [first = 0, last = first] = field.at?.split("-").map(Number) ?? [];
    if (first !== next || last < first) {
      throw new UserError(`${record}.${field.name} is at ${field.at ?? "no position"}. It must begin at ${next}.`);
    }
    next = last + 1;
    return {
      ...field,
      start: first - 1,
      width: next - first,
      padded: true,
      label: `${field.name} (${field.at ?? ""})`,
    };
  });
  if (next - 1 !== length) throw new UserError(`The fields of ${record} add up to ${next - 1}, not ${length}.`);
  return fields;
}

export function repeatedName(group: string, occurrence: number, field: string): string {
  return `${group}${occurrence}${field.charAt(0).toUpperCase()}${field.slice(1)}`;
}

function repeat(group: string, times: number, fields: FieldDefinition[]): FieldDefinition[] {
  return Array.from({ length: times }, (_, index) =>
    fields.map((field) => ({ ...field, name: repeatedName(group, index + 1, field.name) })),
  ).flat();
}
