import { digitsOf } from "./cobol-numbers.js";
import { valueOf } from "./field-value.js";
import { isDecimal, isNumeric, scaleOf, type Field } from "./field.js";
import type { Layout } from "./layout.js";
import { decimalText, dollars } from "./money.js";
import type { Row, Values } from "./record-layout.js";

interface Total {
  field: Field;
  /** By record. Without it, the records are counted. */
  added: Map<string, Field> | undefined;
  /** For each record that counts, the values that it must have. */
  where: Map<string, [Field, string][]>;
  /** In the smallest unit, such as cents. */
  value: number;
}

export interface Mismatch {
  field: string;
  message: string;
}

/** Keeps the counts and sums that a layout's trailer declares, for a reader to check or a writer to fill in. */
export class ControlTotals {
  private readonly fields: Field[];
  private readonly totals: Total[];

  constructor(layout: Layout, holder: "header" | "trailer" = "trailer") {
    this.fields = layout.find(holder)?.fields ?? [];
    this.totals = this.fields.flatMap((field) => {
      if (!field.total) return [];
      const { of, sum, where } = field.total;
      const added = sum === undefined ? undefined : new Map(of.map((name) => [name, layout.record(name).field(sum)]));
      const conditions = (record: string): [Field, string][] =>
        Object.entries(where).map(([name, wanted]) => [layout.record(record).field(name), wanted]);
      return [{ field, added, where: new Map(of.map((record) => [record, conditions(record)])), value: 0 }];
    });
  }

  add(record: string, values: Values): void {
    for (const total of this.totals) total.value += shareOf(total, record, values);
  }

  /** False where adding the record would take a total past its field. */
  hasRoomFor(record: string, values: Values): boolean {
    return this.totals.every((total) => fits(total.field, total.value + shareOf(total, record, values)));
  }

  trailerValues(header: Values): Values {
    const values: Values = {};
    for (const { name, sameAs } of this.fields) if (sameAs) values[name] = header[sameAs];
    for (const { field, value } of this.totals)
      values[field.name] = isDecimal(field) ? decimalText(value, scaleOf(field)) : value;
    return values;
  }

  mismatches(header: Row, trailer: Row): Mismatch[] {
    const expected = this.trailerValues(header);
    for (const { field, value } of this.totals) expected[field.name] = value;
    return this.fields.flatMap((field) => {
      const [stated = "", actual] = [trailer[field.name], expected[field.name]];
      const message = actual === undefined ? undefined : mismatchMessage(field, stated, actual);
      return message ? [{ field: field.name, message }] : [];
    });
  }
}

function shareOf(total: Total, record: string, values: Values): number {
  const conditions = total.where.get(record);
  if (!conditions) return 0;
  for (const [field, wanted] of conditions) if (!isSame(field, values[field.name] ?? field.value, wanted)) return 0;
  const added = total.added?.get(record);
  // An amount that is blank or not a number counts as zero. Its own record's edit reports it.
  return added ? (unitsOf(added, values[added.name] ?? 0) ?? 0) : 1;
}

/** A row that is yet to be written may lack a number's leading zeros. */
function isSame(field: Field, given: string | number | undefined, wanted: string): boolean {
  if (given === wanted) return true;
  if (isNumeric(field)) return given !== "" && Number(given) === Number(wanted);
  return field.type === "code" && valueOf(field, String(given)) === wanted;
}

function unitsOf(field: Field, amount: string | number): number | undefined {
  if (!isDecimal(field)) return typeof amount === "number" ? amount : /^\d+$/.test(amount) ? Number(amount) : undefined;
  const value = valueOf(field, String(amount));
  return typeof value === "number" ? Math.round(value * 10 ** scaleOf(field)) : undefined;
}

function fits(field: Field, value: number): boolean {
  if (field.type === "decimal") return decimalText(value, scaleOf(field)).length <= field.width;
  return Math.abs(value) < 10 ** digitsOf(field) && (value >= 0 || Boolean(field.signed));
}

function mismatchMessage(field: Field, stated: string, actual: string | number): string | undefined {
  if (typeof actual === "string") {
    return stated === actual ? undefined : `${field.label} differs from the header's. Send the same in both.`;
  }
  const units = field.padded && !isDecimal(field) && stated.length !== field.width ? undefined : unitsOf(field, stated);
  if (units === actual) return undefined;
  const show = (value: number): string =>
    field.type === "cents" ? dollars(value) : decimalText(value, scaleOf(field));
  const found = `the records come to ${show(actual)}`;
  if (!fits(field, actual)) return `${field.label} overflows: ${found}. Split the file.`;
  const said = units !== undefined ? show(units) : field.padded ? `not ${digitsOf(field)} digits` : "not a number";
  return `${field.label} is ${said}, but ${found}. Correct it, or send the whole file.`;
}
