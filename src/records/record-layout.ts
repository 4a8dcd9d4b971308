import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { UserError } from "../system/errors.js";
import { toSingleBytes } from "./encodings.js";
import { fieldFault, isNumeric, type Field } from "./field.js";
import type { Finding } from "./findings.js";
import { findingFor, type Rule } from "./rules.js";

/** A record's fields as text, without their padding. */
export type Row<Name extends string = string> = Record<Name, string>;

/** A field that is left out is written as its constant, else as zeros or blanks. */
export type Values<Name extends string = string> = Partial<Record<Name, string | number>>;

/** A value cannot be written in its field. Nothing is ever cut to fit. */
export class FieldOverflow extends Error {}

export abstract class RecordLayout<Name extends string = string> {
  readonly tag: string | undefined;
  private readonly byName: Map<string, Field>;

  constructor(
    readonly name: string,
    readonly fields: Field[],
  ) {
    this.tag = fields[0]?.value;
    this.byName = new Map(fields.map((field) => [field.name, field]));
  }

  abstract read(text: string): Row<Name>;

  /** Gives the record as byte text, without a line end. */
  abstract write(values: Values<Name>): string;

  field(name: string): Field {
    const field = this.byName.get(name);
    if (!field) throw new UserError(`The ${this.name} record has no field named ${name}.`);
    return field;
  }

  check(row: Row<Name>, rules: readonly Rule<Row<Name>, Name>[], line: number, strict: boolean): Finding[] {
    const findings: Finding[] = [];
    for (const rule of rules) if (rule.fails(row)) findings.push(this.finding(rule, row, line, strict));
    return findings;
  }

  finding(rule: Omit<Rule<Row<Name>, Name>, "fails">, row: Row<Name>, line: number, strict = false): Finding {
    return findingFor(rule, { line, strict, field: this.field(rule.field), value: row[rule.field] });
  }

  /** Checks fields against what the layout declares of them. */
  checkFields(row: Row<Name>, line: number, code: string, fields = this.fields): Finding[] {
    return fields.flatMap((field) => {
      const name = field.name as Name;
      const fault = fieldFault(field, row[name]);
      return fault ? [this.finding({ code, field: name, ...fault }, row, line)] : [];
    });
  }

  protected textOf(field: Field, values: Values<Name>): string {
    const value = values[field.name as Name] ?? field.value ?? (field.padded && isNumeric(field) ? 0 : "");
    const text = String(value);
    if (typeof value === "number" && !/^\d+$/.test(text)) {
      throw new FieldOverflow(`${field.label} takes a whole number that is not negative, and was given ${text}.`);
    }
    if (text.length > field.width) {
      throw new FieldOverflow(`${field.label} holds ${field.width} characters, and was given ${text.length}.`);
    }
    if (/[\r\n]/.test(text)) throw new FieldOverflow(`${field.label} cannot hold a line break.`);
    return text;
  }
}

export class FixedRecordLayout<Name extends string = string> extends RecordLayout<Name> {
  read(text: string): Row<Name> {
    const row: Row = {};
    for (const { name, start, width } of this.fields) {
      let end = Math.min(start + width, text.length);
      while (end > start && text.charCodeAt(end - 1) === 0x20) end--;
      row[name] = text.slice(start, end);
    }
    return row;
  }

  write(values: Values<Name>): string {
    let record = "";
    for (const field of this.fields) {
      const text = this.textOf(field, values);
      if (isNumeric(field) && /^\d+$/.test(text)) record += text.padStart(field.width, "0");
      else record += (field.type === "bytes" ? text : toSingleBytes(text)).padEnd(field.width);
    }
    return record;
  }
}

export interface Dialect {
  delimiter: string;
  quoting: boolean;
}

/** Spaces around a value are dropped. */
export function splitDelimited(text: string, { delimiter, quoting }: Dialect): string[] {
  if (!quoting || !text.includes('"')) return text.split(delimiter).map((value) => value.trim());
  const [values] = parse(text, { delimiter, relax_quotes: true, trim: true, skip_records_with_error: true });
  return values ?? splitDelimited(text, { delimiter, quoting: false });
}

export class DelimitedRecordLayout<Name extends string = string> extends RecordLayout<Name> {
  constructor(
    name: string,
    fields: Field[],
    private readonly dialect: Dialect,
  ) {
    super(name, fields);
  }

  read(text: string): Row<Name> {
    const values = splitDelimited(text, this.dialect);
    const row: Row = {};
    for (const field of this.fields) row[field.name] = values[field.start] ?? "";
    return row;
  }

  write(values: Values<Name>): string {
    const { delimiter, quoting } = this.dialect;
    const texts = this.fields.map((field) => {
      const text = this.textOf(field, values);
      if (quoting)
        return stringify([[text]], { delimiter, eof: false, quoted: field.quoted, quoted_empty: field.quoted });
      if (text.includes(delimiter)) throw new FieldOverflow(`${field.label} cannot hold "${delimiter}".`);
      return text;
    });
    return Buffer.from(texts.join(delimiter)).toString("latin1");
  }
}
