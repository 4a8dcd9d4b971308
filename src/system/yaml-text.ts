import { isMap, isNode, isScalar, LineCounter, parseDocument, type Document } from "yaml";
import { z } from "zod";
import { sumOf } from "./collections.js";
import { messageOf, RetryableError } from "./errors.js";
import { oneOf, printable } from "./text.js";

export type SettingPath = PropertyKey[];

interface YamlProblem {
  line: number;
  /** The setting that is the subject of `message`, if the message has none. */
  setting?: SettingPath;
  message: string;
}

/** All the problems of one YAML file, one on each line of the message. */
export class YamlError extends RetryableError {
  constructor(
    readonly fileName: string,
    readonly problems: YamlProblem[],
  ) {
    super(problems.map((problem) => describeProblem(problem, fileName)).join("\n"));
  }
}

/** Without `fileName`, the text names no place. */
export function describeProblem({ line, setting, message }: YamlProblem, fileName?: string): string {
  const place = fileName === undefined ? "" : `${fileName}:${line}`;
  if (!setting) return printable(`${place}  ${message}`);
  const name = setting.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
  return printable(`${place}  ${name.slice(1) || "The file"} ${message}`);
}

/** A YAML file that people write. It collects all problems, so that one run reports every wrong line. */
export class YamlText {
  readonly document: Document;
  private readonly lines = new LineCounter();
  private readonly problems: YamlProblem[] = [];

  constructor(
    private readonly name: string,
    text: string,
    schema: "failsafe" | "core",
  ) {
    const options = { schema, merge: schema === "core", lineCounter: this.lines, prettyErrors: false };
    this.document = parseDocument(text, { ...options, logLevel: "error" });
    for (const { pos, message } of this.document.errors.slice(0, 1)) {
      this.problems.push({ line: this.lines.linePos(pos[0]).line, message: `This is not YAML: ${message}.` });
    }
    this.throwProblems();
  }

  /** Returns `undefined` if the value has a problem. */
  check<Output>(schema: z.ZodType<Output>, input: unknown, path: SettingPath): Output | undefined {
    const result = schema.safeParse(input, { error: usualAdvice });
    for (const issue of (result.error?.issues ?? []).flatMap(closestIssues)) {
      const place = [...path, ...issue.path];
      if (issue.code !== "unrecognized_keys") this.complain(place, issue.message);
      else for (const key of issue.keys) this.complain([...place, key], issue.message, "is not a setting");
    }
    return result.data;
  }

  complain(path: SettingPath, advice: string, state = this.stateOf(path)): void {
    this.problems.push({ line: this.lineOf(path), setting: path, message: `${state}. ${advice}` });
  }

  note(path: SettingPath, message: string): void {
    this.problems.push({ line: this.lineOf(path), message });
  }

  /** An alias without an anchor is detected here, not during parsing. */
  contents(): unknown {
    try {
      return this.document.toJS({ maxAliasCount: 1000 });
    } catch (error) {
      throw new RetryableError(printable(`${this.name}  This is not YAML: ${messageOf(error)}.`));
    }
  }

  throwProblems(): void {
    if (this.problems.length === 0) return;
    throw new YamlError(
      this.name,
      this.problems.toSorted((a, b) => a.line - b.line),
    );
  }

  private stateOf(path: SettingPath): string {
    // A list of one item may be written as that item alone.
    const isLoneItem = path.at(-1) === 0 && isScalar(this.document.getIn(path.slice(0, -1), true));
    const found: unknown = this.document.getIn(isLoneItem ? path.slice(0, -1) : path);
    if (found === undefined || found === null || found === "") return "is missing";
    const mayBeSecret = /^(password|passphrase|aesKey|siteKey)$/.test(String(path.at(-1)));
    if (typeof found === "number" || typeof found === "boolean") return `is ${String(found)}`;
    if (typeof found !== "string" || mayBeSecret || found.includes("PRIVATE KEY")) return "is not valid";
    return `is "${found.length > 60 ? `${found.slice(0, 60)}…` : found}"`;
  }

  /** The line of the setting, else of the nearest group around it. */
  private lineOf(path: SettingPath): number {
    if (path.length === 0) return 1;
    const parent: unknown = this.document.getIn(path.slice(0, -1), true);
    const node: unknown = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1))?.key
      : this.document.getIn(path, true);
    return isNode(node) && node.range ? this.lines.linePos(node.range[0]).line : this.lineOf(path.slice(0, -1));
  }
}

const KINDS: Partial<Record<string, string>> = {
  string: "text",
  number: "a number",
  boolean: "true or false",
  array: "a list, such as [a, b]",
  object: "settings as name: value",
  record: "settings as name: value",
};

const NO_SHAPE_FITS = "Invalid input";

/** For a schema that has no advice of its own. */
function usualAdvice(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === "invalid_union" && issue.errors.length > 0) return NO_SHAPE_FITS;
  if (issue.code === "invalid_value") return `Use ${oneOf(issue.values.map(String))}.`;
  if (issue.code === "invalid_type") return `Give ${KINDS[issue.expected] ?? issue.expected}.`;
  if (issue.code !== "unrecognized_keys" || !(issue.inst instanceof z.ZodObject)) return undefined;
  return `The settings here are ${Object.keys(issue.inst.shape).join(", ")}.`;
}

/** For a union without its own message, returns the issues of the alternative that the value is closest to. */
function closestIssues(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  if (issue.code !== "invalid_union" || issue.message !== NO_SHAPE_FITS) return [issue];
  const distance = (issues: z.core.$ZodIssue[]): number =>
    sumOf(issues, (one) => (one.code === "unrecognized_keys" ? one.keys.length : one.path.length > 0 ? 1 : 1000));
  const [nearest = []] = issue.errors.toSorted((a, b) => distance(a) - distance(b));
  if (nearest.length === 0) return [issue];
  return nearest.flatMap(closestIssues).map((inner) => ({ ...inner, path: [...issue.path, ...inner.path] }));
}
