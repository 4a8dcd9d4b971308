// Zoned (USAGE DISPLAY) and packed (COMP-3) decimals, to and from plain text such as "-123.45". No float is involved.
import { fromEbcdic, toEbcdic } from "../ebcdic.js";
import type { Field } from "./field.js";

export const PLAIN_DECIMAL = /^(-?)(\d+)(?:\.(\d+))?$/;

/** Prefixes a field's bytes in hexadecimal, when they are not a number and cannot be shown as text. */
const HEX = "hex:";

const POSITIVE = "{ABCDEFGHI";
const NEGATIVE = "}JKLMNOPQR";
const ASCII_NEGATIVE = "pqrstuvwxy";

export function isCobolNumber(field: Field): boolean {
  return field.type === "zoned" || field.type === "packed";
}

export function digitsOf({ type, width, signed }: Field): number {
  if (type === "packed") return width * 2 - 1;
  return signed === "leading" || signed === "trailing" ? width - 1 : width;
}

/** `text` is the field's slice of the record. Invalid input never returns a valid number. */
export function readCobolNumber(field: Field, text: string): string {
  if (/^ *$/.test(text)) return "";
  const bytes = (): Buffer => (field.ebcdic ? toEbcdic(Buffer.from(text, "latin1")) : Buffer.from(text, "latin1"));
  const [digits, isNegative] = field.type === "packed" ? unpack(bytes()) : unzone(field, text.padEnd(field.width));
  if (!/^\d+$/.test(digits) || (isNegative && !field.signed)) {
    const shown = text.trimEnd();
    return field.type === "packed" || PLAIN_DECIMAL.test(shown) ? HEX + bytes().toString("hex") : shown;
  }
  const point = digits.length - (field.scale ?? 0);
  const whole = digits.slice(0, point).replace(/^0+/, "") || "0";
  return `${isNegative && /[1-9]/.test(digits) ? "-" : ""}${whole}${field.scale ? `.${digits.slice(point)}` : ""}`;
}

function unpack(bytes: Buffer): [digits: string, isNegative: boolean] {
  const nibbles = bytes.toString("hex");
  return [/[a-f]$/.test(nibbles) ? nibbles.slice(0, -1) : "", /[bd]$/.test(nibbles)];
}

function unzone({ signed }: Field, text: string): [digits: string, isNegative: boolean] {
  if (signed === "leading") return [/^[+-]/.test(text) ? text.slice(1) : "", text.startsWith("-")];
  if (signed === "trailing") return [/[+-]$/.test(text) ? text.slice(0, -1) : "", text.endsWith("-")];
  const index = signed ? (POSITIVE + NEGATIVE + ASCII_NEGATIVE).indexOf(text.slice(-1)) : -1;
  return index < 0 ? [text, false] : [text.slice(0, -1) + String(index % 10), index >= 10];
}

/** Returns the field's characters, or `undefined` if the value does not fit. */
export function writeCobolNumber(field: Field, value: string): string | undefined {
  const fromBytes = (hex: string): string =>
    (field.ebcdic ? fromEbcdic(Buffer.from(hex, "hex")) : Buffer.from(hex, "hex")).toString("latin1");
  const [, minus, whole, fraction = ""] = PLAIN_DECIMAL.exec(value) ?? [];
  if (whole === undefined) {
    const text = /^hex:([\da-f]{2})+$/.test(value) ? fromBytes(value.slice(HEX.length)) : value;
    const isText = field.type === "packed" && text === value && value !== "";
    return isText || text.length > field.width ? undefined : text.padEnd(field.width);
  }
  const scale = field.scale ?? 0;
  const digits = (whole + fraction.slice(0, scale).padEnd(scale, "0"))
    .replace(/^0+/, "")
    .padStart(digitsOf(field), "0");
  if (digits.length > digitsOf(field) || /[1-9]/.test(fraction.slice(scale)) || (minus && !field.signed))
    return undefined;
  if (field.type === "packed") return fromBytes(digits + (!field.signed ? "f" : minus ? "d" : "c"));
  return zone(field, digits, Boolean(minus));
}

function zone({ signed }: Field, digits: string, isNegative: boolean): string {
  const sign = isNegative ? "-" : "+";
  if (signed === "leading") return sign + digits;
  if (signed === "trailing") return digits + sign;
  if (!signed || (signed === "ascii" && !isNegative)) return digits;
  const letters = signed === "ascii" ? ASCII_NEGATIVE : isNegative ? NEGATIVE : POSITIVE;
  return digits.slice(0, -1) + letters.charAt(Number(digits.slice(-1)));
}
