// The configuration is read with YAML's failsafe schema, in which every value is text, so that an identifier such as
// 0123 keeps its zero. These give each kind of value its type, and say what to write where it is wrong.
import { isIP } from "node:net";
import { DateTime, IANAZone } from "luxon";
import { z } from "zod";
import { isDate } from "../records/dates.js";
import { oneOf } from "../system/text.js";

export const text = z.string({ error: "Give one value." }).min(1, "Give a value.");

export function matching(pattern: RegExp, advice: string): z.ZodString {
  return z.string({ error: advice }).regex(pattern, advice);
}

function satisfying(test: (value: string) => boolean, advice: string): z.ZodString {
  return z.string({ error: advice }).refine(test, advice);
}

export const flag = z.stringbool({ error: "Use true or false." });

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): z.ZodType<number, string> {
  const advice = `Use a whole number from ${min}${max === Number.MAX_SAFE_INTEGER ? " up" : ` to ${max}`}.`;
  return satisfying((value) => /^\d+$/.test(value) && Number(value) >= min && Number(value) <= max, advice).transform(
    Number,
  );
}

export const port = wholeNumber(0, 65_535);

export const seconds = matching(/^\d{1,6}(\.\d+)?$/, "Use a number of seconds.").transform(Number);

const SIZE = /^(\d+) ?(?:([KMGT])(i?)B)?$/;

export const size = matching(SIZE, "Use a size such as 500 MB or 2 GiB.").transform((value) => {
  const [, count, prefix = " ", binary] = SIZE.exec(value) ?? [];
  return Number(count) * (binary ? 1024 : 1000) ** " KMGT".indexOf(prefix);
});

export function choice<const Value extends string>(...values: Value[]): z.ZodType<Value> {
  return z.enum(values, { error: `Use ${oneOf(values)}.` });
}

/** A list, or its only item. */
export function list<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  const asList = (value: unknown): unknown => (Array.isArray(value) ? value : [value].filter(Boolean));
  return z.preprocess(asList, z.array(item, { error: "Use a list, such as [a, b]." }));
}

/** Reads the settings in `shape` from a group that has been checked, and ignores the others. */
export function ownSettings<Shape extends z.ZodRawShape>(shape: Shape, group: unknown): z.infer<z.ZodObject<Shape>> {
  return z.object(shape).parse(group === "" ? {} : (group ?? {}));
}

/** A group of settings. It may be left empty, and a name that it does not know is a mistake. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.infer<z.ZodObject<Shape>>> {
  const error = `The settings here are ${Object.keys(shape).join(", ")}.`;
  return z.preprocess((value) => (value === "" ? {} : (value ?? {})), z.strictObject(shape, { error }));
}

export const emailAddress = matching(
  /^[\w.!#$%&'*+/=?^`{|}~-]+@[a-z\d][a-z\d.-]*$/i,
  "Use an address such as ops@example.org.",
);

export const LOOPBACK = /^(localhost|127(\.\d+){3}|\[?::1\]?)$/;

/** One that secrets may be sent to. */
export const serviceUrl = text.refine((given) => {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  return (
    url !== undefined &&
    !url.username &&
    (url.protocol === "https:" || (url.protocol === "http:" && LOOPBACK.test(url.hostname)))
  );
}, "Use an https address without a user name, or http on loopback.");

export const addressRange = satisfying((value) => {
  const [, address = "", bits = "0"] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(value) ?? [];
  return isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
}, "Use an address or a range such as 192.0.2.0/24.");

export const calendarDate = satisfying(
  (value) => /^\d{4}-\d\d-\d\d$/.test(value) && isDate(value.replaceAll("-", "")),
  "Use a date such as 2026-11-03.",
);

export const timeOfDay = matching(/^([01]?\d|2[0-3]):[0-5]\d$/, "Use a time such as 01:00.");

/** In milliseconds. The offset is required, since a partner's server may be in another time zone. */
export const instant = satisfying(
  (value) => /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d)?(Z|[+-]\d\d:\d\d)$/.test(value) && DateTime.fromISO(value).isValid,
  "Use a date and time with its offset, such as 2026-03-02T18:00:00-06:00.",
).transform((value) => DateTime.fromISO(value).toMillis());

export const timeZone = satisfying((value) => IANAZone.isValidZone(value), "Use a time zone such as America/Chicago.");

const SECRET_ADVICE = "Keep a secret out of this file: use { file: PATH } or { env: NAME }.";

export const secret = z.union([z.strictObject({ file: text }), z.strictObject({ env: text })], {
  error: SECRET_ADVICE,
});

export type Secret = z.infer<typeof secret>;
