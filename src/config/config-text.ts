import { isMap, isNode, isScalar, LineCounter, parseDocument, type Document } from "yaml";
import type { z } from "zod";
import { UserError } from "../system/errors.js";
import { printable } from "../system/text.js";

export type SettingPath = PropertyKey[];

export const CONFIG_NAME = "batchdock.yaml";

/** The configuration's YAML, which collects what is wrong with it so that one run names every faulty line. */
export class ConfigText {
  readonly document: Document;
  private readonly lines = new LineCounter();
  private readonly problems: { line: number; message: string }[] = [];

  constructor(text: string) {
    this.document = parseDocument(text, { schema: "failsafe", lineCounter: this.lines, prettyErrors: false });
    for (const { pos, message } of this.document.errors.slice(0, 1)) {
      this.problems.push({ line: this.lines.linePos(pos[0]).line, message: `This is not YAML: ${message}.` });
    }
    this.throwProblems();
  }

  /** Gives `undefined` where the value has a problem. */
  check<Output>(schema: z.ZodType<Output>, input: unknown, path: SettingPath): Output | undefined {
    const result = schema.safeParse(input);
    for (const issue of result.error?.issues ?? []) {
      const place = [...path, ...issue.path];
      if (issue.code !== "unrecognized_keys") this.complain(place, issue.message);
      else for (const key of issue.keys) this.complain([...place, key], issue.message, "is not a setting");
    }
    return result.data;
  }

  complain(path: SettingPath, advice: string, state = this.stateOf(path)): void {
    const name = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
    this.problems.push({ line: this.lineOf(path), message: `${name.slice(1) || "The file"} ${state}. ${advice}` });
  }

  throwProblems(): void {
    if (this.problems.length === 0) return;
    const sorted = this.problems.toSorted((a, b) => a.line - b.line);
    throw new UserError(sorted.map(({ line, message }) => printable(`${CONFIG_NAME}:${line}  ${message}`)).join("\n"));
  }

  private stateOf(path: SettingPath): string {
    // The only item of a list may stand without the list.
    const isLoneItem = path.at(-1) === 0 && isScalar(this.document.getIn(path.slice(0, -1), true));
    const found: unknown = this.document.getIn(isLoneItem ? path.slice(0, -1) : path);
    if (found === undefined || found === null || found === "") return "is missing";
    const mayBeSecret = /^(password|passphrase|aesKey|siteKey)$/.test(String(path.at(-1)));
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
