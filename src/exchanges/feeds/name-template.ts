// The templates for the name and the folder of a delivered file, such as {stem}_{date}{ext}.
import type { DateTime } from "luxon";
import { z } from "zod";
import { text } from "../../config/values.js";
import { subfolderFault } from "../../contract/output-names.js";
import { oneOf } from "../../system/text.js";

export interface TemplateValues {
  /** The file's own name, without a folder. */
  name: string;
  /** In place of the name's extension, for a file that is delivered in another form. */
  ext?: string;
  sender: string;
  id: string;
  at: DateTime;
  /** Absent in an example, which shows # for each digit. */
  sequence?: number;
}

const NAME_FIELDS = ["name", "stem", "ext", "date", "time", "sequence", "sender", "id"];
/** A folder has nothing that the sender chooses. */
const FOLDER_FIELDS = ["date", "sender"];
const FIELD = /\{(\w+)(?::([^{}]*))?\}/g;
const TIME_FORMAT = /^(yyyy|yy|MM|dd|ooo|HH|mm|ss|[-_.])+$/;
const EXTENSION = /(?<=.)(\.[a-z]\w{0,4}\.gz|\.[^.]{1,16})$/i;
const NOT_IN_A_NAME = /[/\\\p{Cc}\p{Bidi_Control}]/gu;
/** Of a file system's 255, the rest is for a number, .zip, .pgp, and a push's temporary name or marker. */
const MAX_NAME_BYTES = 200;

export const nameTemplate = checked((template) => {
  if (/[/\\]/.test(template)) return "A name cannot have a slash. Use the setting folder.";
  return adviceOn(template, NAME_FIELDS);
});

export const folderTemplate = checked(
  (template) =>
    subfolderFault(template) ??
    template
      .split("/")
      .map((part) => adviceOn(part, FOLDER_FIELDS))
      .find(Boolean),
);

function checked(adviceFor: (template: string) => string | undefined): z.ZodType<string> {
  return z.preprocess(asWritten, text).superRefine((template, context) => {
    const message = adviceFor(template);
    if (message) context.addIssue({ code: "custom", message });
  });
}

/** Without quotes, YAML reads {name} as a group with one empty setting. */
function asWritten(value: unknown): unknown {
  const [only, ...others] = typeof value === "object" && value !== null ? Object.entries(value) : [];
  return only && !only[1] && others.length === 0 ? `{${only[0]}}` : value;
}

function adviceOn(template: string, fields: string[]): string | undefined {
  const known = `Between braces, use ${oneOf(fields)}.`;
  for (const [, field = "", format] of template.matchAll(FIELD)) {
    if (!fields.includes(field)) return known;
    if (format === undefined) continue;
    if (field === "sequence") {
      if (!/^[1-9]$/.test(format)) return "Give the number of digits, from 1 to 9, as in {sequence:4}.";
    } else if (field !== "date" && field !== "time") return `{${field}} takes no format.`;
    else if (!TIME_FORMAT.test(format)) return "Use yyyy, yy, MM, dd, ooo, HH, mm and ss, as in {date:yyyy-MM-dd}.";
  }
  const fixed = template.replace(FIELD, "_");
  if (/[{}]/.test(fixed)) return known;
  if (fixed.startsWith(".")) return "A name cannot begin with a dot.";
  if (fixed.search(NOT_IN_A_NAME) >= 0) return "A name cannot have a backslash or a control character.";
  return Buffer.byteLength(fixed) > MAX_NAME_BYTES / 2 ? "Use a shorter name." : undefined;
}

export function hasSequence(template: string): boolean {
  return template.includes("{sequence");
}

export function extensionOf(name: string): string {
  return EXTENSION.exec(name)?.[0] ?? "";
}

/** Always one visible name of a length that can be stored, whatever the sender called its file. */
export function fillName(template: string, values: TemplateValues): string {
  const ext = extensionOf(values.name);
  // The sender's part is the one to shorten, so that a date or a number is never lost.
  const stem = Array.from(values.name.slice(0, values.name.length - ext.length));
  for (; ; stem.pop()) {
    const name = fill(template, values, stem.join(""), ext).replace(NOT_IN_A_NAME, "_");
    if (stem.length === 0 || Buffer.byteLength(name) <= MAX_NAME_BYTES) return name.replace(/^(\.|$)/, "_$1");
  }
}

export function fillFolder(template: string, values: TemplateValues): string {
  return fill(template, values, "", "").replace(/\/$/, "");
}

function fill(template: string, values: TemplateValues, stem: string, ownExt: string): string {
  const { ext = ownExt, sender, id, at, sequence } = values;
  const texts: Record<string, string> = { name: stem + ownExt, stem, ext, sender, id };
  return template.replace(FIELD, (_, field: string, format: string | undefined) => {
    if (field === "date") return at.toFormat(format ?? "yyyyMMdd");
    if (field === "time") return at.toFormat(format ?? "HHmmss");
    if (field !== "sequence") return texts[field] ?? "";
    return String(sequence ?? "").padStart(Number(format ?? 6), sequence === undefined ? "#" : "0");
  });
}
