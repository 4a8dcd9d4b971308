import type { Field } from "./field.js";
import type { Layout } from "./layout.js";
import { dollars } from "./money.js";
import type { Row, Values } from "./record-layout.js";

interface Total {
  field: Field;
  of: string[];
  sum: string | undefined;
  where: [string, string][];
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

  constructor(layout: Layout) {
    this.fields = layout.record("trailer").fields;
    this.totals = this.fields.flatMap((field) => {
      if (!field.total) return [];
      return [{ field, of: field.total.of, sum: field.total.sum, where: Object.entries(field.total.where), value: 0 }];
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
    for (const { field, value } of this.totals) values[field.name] = value;
    return values;
  }

  mismatches(header: Row, trailer: Row): Mismatch[] {
    const expected = this.trailerValues(header);
    return this.fields.flatMap((field) => {
      const [stated = "", actual] = [trailer[field.name], expected[field.name]];
      const message = actual === undefined ? undefined : mismatchMessage(field, stated, actual);
      return message ? [{ field: field.name, message }] : [];
    });
  }
}

function shareOf(total: Total, record: string, values: Values): number {
  if (!total.of.includes(record)) return 0;
  for (const [name, wanted] of total.where) if (values[name] !== wanted) return 0;
  if (total.sum === undefined) return 1;
  const amount = values[total.sum] ?? 0;
  // An amount that is blank or not a number counts as zero. Its own record's edit reports it.
  return typeof amount === "number" ? amount : /^\d+$/.test(amount) ? Number(amount) : 0;
}

function fits(field: Field, value: number): boolean {
  return value < 10 ** field.width;
}

function mismatchMessage(field: Field, stated: string, actual: string | number): string | undefined {
  if (typeof actual === "string") {
    return stated === actual ? undefined : `${field.label} differs from the header's. Send the same in both.`;
  }
  const isNumber = /^\d+$/.test(stated) && (!field.padded || stated.length === field.width);
  if (isNumber && Number(stated) === actual) return undefined;
  const show = field.type === "cents" ? dollars : String;
  const found = `the records come to ${show(actual)}`;
  if (!fits(field, actual)) return `${field.label} overflows: ${found}. Split the file.`;
  const said = isNumber ? show(Number(stated)) : `not ${field.width} digits`;
  return `${field.label} is ${said}, but ${found}. Correct the trailer, or send the whole file.`;
}
