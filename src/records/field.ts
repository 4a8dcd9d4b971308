import { characterCount, oneOf } from "../system/text.js";
import { isDate, isMonth, isTime, yearFirst } from "./dates.js";
import type { FieldDefinition } from "./layout-schema.js";
import type { FieldDescription } from "./rules.js";

export interface Field extends FieldDefinition, FieldDescription {
  /** The offset in a fixed-width record, or the index in a delimited one. */
  start: number;
  width: number;
  /** True in a fixed-width record, where a number fills its field with leading zeros. */
  padded: boolean;
}

export function isNumeric(field: Field): boolean {
  return field.type !== "text" && field.type !== "bytes" && field.type !== "filler";
}

export interface FieldFault {
  which: string;
  fix: string;
}

/** Checks a value against what the layout declares: presence, length, type and listed values. */
export function fieldFault(field: Field, value: string): FieldFault | undefined {
  if (value === "") return field.required ? { which: "is missing", fix: `Send ${expectation(field)}.` } : undefined;
  if (value.length > field.width && characterCount(value) > field.width) {
    return { which: "is too long", fix: `Send at most ${field.width} characters.` };
  }
  const which = typeFault(field, value) ?? (allowedValues(field)?.includes(value) === false ? "is not listed" : "");
  return which ? { which, fix: `Send ${expectation(field)}.` } : undefined;
}

function allowedValues(field: Field): string[] | undefined {
  return field.value === undefined ? field.values : [field.value];
}

function typeFault(field: Field, value: string): string | undefined {
  switch (field.type) {
    case "date":
      // A numeric field that has no data is filled with zeros.
      if (field.padded && !field.required && /^0{8}$/.test(value)) return undefined;
      return isDate(field.format === "MMDDCCYY" ? yearFirst(value) : value) ? undefined : "is not a date";
    case "month":
      return isMonth(value) ? undefined : "is not a month";
    case "time":
      return isTime(field.format === "HHMM" ? `${value}00` : value) ? undefined : "is not a time of day";
    case "digits":
    case "integer":
    case "cents":
      return /^\d+$/.test(value) && (!field.padded || value.length === field.width) ? undefined : "is not all digits";
    default:
      return undefined;
  }
}

function expectation(field: Field): string {
  const values = allowedValues(field);
  if (values) return oneOf(values);
  const digits = `${field.padded ? "" : "up to "}${field.width} digits`;
  return {
    date: `a date as ${field.format ?? "CCYYMMDD"}`,
    month: "a month as CCYYMM",
    time: `a time as ${field.format ?? "HHMMSS"}`,
    digits,
    integer: digits,
    cents: `the amount in cents, as ${digits}`,
    text: "a value",
    bytes: "a value",
    filler: "blanks",
  }[field.type];
}
