// The operators and functions of a layout's expressions. What depends on an unknown value is unknown, as in SQL.
import { dateOfDay, dayNumber } from "./date-formats.js";
import type { Value } from "./field-value.js";

type Known = Exclude<Value, undefined>;

export function toNumber(value: Value): number | undefined {
  return typeof value === "number" ? value : /^-?\d+(\.\d+)?$/.test(String(value)) ? Number(value) : undefined;
}

/** A number equals the same number as text, so that `type == "01"` is true for a field of digits. */
export function compare(left: Value, right: Value): number | undefined {
  if (left === undefined || right === undefined) return undefined;
  const [a, b] = typeof left === typeof right ? [left, right] : [toNumber(left), toNumber(right)];
  if (a === undefined || b === undefined) return NaN;
  return a < b ? -1 : a > b ? 1 : 0;
}

function comparison(holds: (order: number) => boolean): (left: Value, right: Value) => Value {
  return (left, right) => {
    const order = compare(left, right);
    return order === undefined ? undefined : holds(order);
  };
}

/** Rounded to the 15 digits that a float keeps, so that 0.10 + 0.20 is 0.30. */
function arithmetic(operate: (a: number, b: number) => number): (left: Value, right: Value) => Value {
  return (left, right) => {
    const [a, b] = [toNumber(left), toNumber(right)];
    const result = a === undefined || b === undefined ? NaN : operate(a, b);
    if (!Number.isFinite(result)) return undefined;
    if (Number.isInteger(result)) return result;
    const largest = Math.max(Math.abs(a ?? 0), Math.abs(b ?? 0), Math.abs(result), 1);
    return Number(result.toFixed(Math.max(0, 14 - Math.floor(Math.log10(largest)))));
  };
}

export const OPERATORS = new Map<string, (left: Value, right: Value) => Value>([
  ["==", comparison((order) => order === 0)],
  ["!=", comparison((order) => order !== 0)],
  ["<", comparison((order) => order < 0)],
  ["<=", comparison((order) => order <= 0)],
  [">", comparison((order) => order > 0)],
  [">=", comparison((order) => order >= 0)],
  ["+", arithmetic((a, b) => a + b)],
  ["-", arithmetic((a, b) => a - b)],
  ["*", arithmetic((a, b) => a * b)],
  ["/", arithmetic((a, b) => a / b)],
  ["%", arithmetic((a, b) => a % b)],
  ["and", (a, b) => (a === false || b === false ? false : a === true && b === true ? true : undefined)],
  ["or", (a, b) => (a === true || b === true ? true : a === false && b === false ? false : undefined)],
]);

interface ExpressionFunction {
  arity: number;
  /** Its first argument is text. */
  takesText?: boolean;
  call: (values: Value[]) => Value;
}

function ofKnown(arity: number, call: (...values: Known[]) => Value): ExpressionFunction {
  return { arity, call: (values) => (values.includes(undefined) ? undefined : call(...(values as Known[]))) };
}

function ofText(arity: number, call: (text: string, ...others: Known[]) => Value): ExpressionFunction {
  return { ...ofKnown(arity, (text, ...others) => call(String(text), ...others)), takesText: true };
}

function ofNumbers(arity: number, call: (...numbers: number[]) => number): ExpressionFunction {
  return {
    arity,
    call(values) {
      const numbers = values.map(toNumber);
      const result = numbers.includes(undefined) ? NaN : call(...(numbers as number[]));
      return Number.isNaN(result) ? undefined : result;
    },
  };
}

function addMonths(day: number, count: number): number {
  const date = dateOfDay(day);
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth() + count];
  const lastDay = new Date(Date.UTC(year, month + 1, 0));
  const ccyymm = lastDay.getUTCFullYear() * 100 + lastDay.getUTCMonth() + 1;
  return dayNumber(String(ccyymm * 100 + Math.min(date.getUTCDate(), lastDay.getUTCDate())));
}

export const FUNCTIONS = new Map<string, ExpressionFunction>([
  ["default", { arity: 2, call: ([value, otherwise]) => (value === "" ? undefined : value) ?? otherwise }],
  ["number", ofKnown(1, toNumber)],
  ["abs", ofNumbers(1, Math.abs)],
  ["floor", ofNumbers(1, Math.floor)],
  ["min", ofNumbers(2, Math.min)],
  ["max", ofNumbers(2, Math.max)],
  ["length", ofText(1, (text) => text.length)],
  ["upper", ofText(1, (text) => text.toUpperCase())],
  ["part", ofText(3, (text, first, last) => text.slice(Number(first) - 1, Number(last)))],
  ["year", ofNumbers(1, (day) => dateOfDay(day).getUTCFullYear())],
  ["quarter", ofNumbers(1, (day) => Math.floor(dateOfDay(day).getUTCMonth() / 3) + 1)],
  ["month", ofNumbers(1, (day) => dateOfDay(day).getUTCMonth() + 1)],
  ["day", ofNumbers(1, (day) => dateOfDay(day).getUTCDate())],
  ["weekday", ofNumbers(1, (day) => dateOfDay(day).getUTCDay() || 7)],
  ["addMonths", ofNumbers(2, addMonths)],
]);
