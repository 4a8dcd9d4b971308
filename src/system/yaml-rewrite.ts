// Changes a YAML text in place. The library can print a document with its comments, but in its own indentation, spacing
// and line ends, so every line of a hand-written file might change.
import { isDeepStrictEqual } from "node:util";
import { Document, isAlias, isCollection, isMap, isScalar, isSeq, parseDocument, Scalar, visit } from "yaml";
import type { Pair, ParsedNode, YAMLMap, YAMLSeq } from "yaml";
import { UserError } from "./errors.js";

/** What YAML's failsafe schema reads. */
export type YamlValue = string | YamlValue[] | YamlGroup;
export interface YamlGroup {
  [name: string]: YamlValue | undefined;
}

type ParsedPair = Pair<ParsedNode, ParsedNode | null>;
type Span = [start: number, end: number];

export function isGroup(value: unknown): value is YamlGroup {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Returns a text that reads as `wanted`, and differs from `text` only where its values do. */
export function rewriteYaml(text: string, wanted: YamlGroup): string {
  const document = parseDocument(text, { schema: "failsafe", keepSourceTokens: true });
  const rewriter = new Rewriter(text);
  if (isMap(document.contents)) rewriter.changeMap(document.contents, contentsOf(document) as YamlGroup, wanted);
  const result = rewriter.result();
  if (readsAs(result, wanted)) return result;
  const anchor = sharedAnchors(document).find(({ span }) => rewriter.touches(span));
  if (!anchor) throw new UserError("This part of the file is written in a form that only an editor can change.");
  const line = text.slice(0, anchor.span[0]).split("\n").length;
  throw new UserError(
    `Other settings share the value at line ${line} through the anchor &${anchor.name}. Change it in an editor, or first give each *${anchor.name} its own value.`,
  );
}

function contentsOf(document: Document): unknown {
  return document.toJS({ maxAliasCount: 1000 });
}

function readsAs(text: string, wanted: YamlGroup): boolean {
  const document = parseDocument(text, { schema: "failsafe" });
  try {
    return document.errors.length === 0 && isDeepStrictEqual(contentsOf(document), wanted);
  } catch {
    // An alias has lost its anchor.
    return false;
  }
}

function sharedAnchors(document: Document): { name: string; span: Span }[] {
  const used = new Set<string>();
  const anchors: { name: string; span: Span }[] = [];
  visit(document, {
    Node(_, node) {
      if (isAlias(node)) used.add(node.source);
      else if (node.anchor && node.range) anchors.push({ name: node.anchor, span: [node.range[0], node.range[1]] });
    },
  });
  return anchors.filter(({ name }) => used.has(name));
}

function print(value: YamlValue, collectionStyle: "any" | "flow"): string {
  const document = new Document(value, { schema: "failsafe", aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      if (node.value === "" || /[\r\n]/.test(String(node.value))) node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  const options = { lineWidth: 0, flowCollectionPadding: false, doubleQuotedAsJSON: true };
  return document.toString({ ...options, collectionStyle }).trimEnd();
}

/** On one line, and without the outer brackets. */
function printItems(collection: YamlValue[] | YamlGroup): string {
  return print(collection, "flow").slice(1, -1).trim();
}

class Rewriter {
  private readonly splices: { span: Span; text: string }[] = [];
  private readonly newline: string;

  constructor(private readonly text: string) {
    this.newline = text.includes("\r\n") ? "\r\n" : "\n";
  }

  result(): string {
    let [result, position] = ["", 0];
    for (const { span, text } of this.splices.toSorted((a, b) => a.span[0] - b.span[0] || a.span[1] - b.span[1])) {
      result += this.text.slice(position, span[0]) + text;
      position = Math.max(position, span[1]);
    }
    return result + this.text.slice(position);
  }

  touches([start, end]: Span): boolean {
    return this.splices.some(({ span }) => span[0] <= end && span[1] >= start);
  }

  changeMap(map: YAMLMap.Parsed, old: YamlGroup, wanted: YamlGroup): void {
    const spans = this.spansOfPairs(map);
    const removed = new Set<number>();
    for (const [index, pair] of map.items.entries()) {
      const name = String(isScalar(pair.key) ? pair.key.value : pair.key);
      const value = wanted[name];
      if (value === undefined) removed.add(index);
      else if (!this.changeWithin(pair.value, old[name], value)) this.replaceValue(pair, value, map.flow);
    }
    const added = Object.entries(wanted).filter(([name]) => !Object.hasOwn(old, name));
    if (added.length > 0) this.append(map, spans, Object.fromEntries(added));
    this.remove(map, spans, removed);
  }

  private changeList(list: YAMLSeq.Parsed, old: YamlValue[], wanted: YamlValue[]): void {
    const spans = this.spansOfItems(list);
    const removed = new Set<number>();
    const rest = [...wanted];
    const has = (values: YamlValue[], value?: YamlValue): boolean =>
      values.some((one) => isDeepStrictEqual(one, value));
    for (const [index, item] of list.items.entries()) {
      const span = spans[index] ?? [0, 0];
      const column = this.columnOf(span[0]);
      const itemsText = (items: YamlValue[]): string =>
        list.flow ? printItems(items) : this.block(items, column).trimStart();
      // An item that stays keeps its lines, and so its comments.
      const place = rest.findIndex((value) => isDeepStrictEqual(value, old[index]));
      if (place > 0) {
        const separator = list.flow ? ", " : this.newline + " ".repeat(column);
        this.splice([span[0], span[0]], itemsText(rest.splice(0, place)) + separator);
      }
      const [next] = rest;
      if (next === undefined || (place < 0 && has(old.slice(index), next))) {
        removed.add(index);
        continue;
      }
      rest.shift();
      if (!this.changeWithin(item, old[index], next)) this.splice(span, itemsText([next]));
    }
    if (rest.length > 0) this.append(list, spans, rest);
    this.remove(list, spans, removed);
  }

  /** Returns false if the node must be replaced whole. */
  private changeWithin(node: ParsedNode | null, old: YamlValue | undefined, wanted: YamlValue): boolean {
    if (isDeepStrictEqual(old, wanted)) return true;
    if (isMap(node) && isGroup(old) && isGroup(wanted) && Object.keys(old).some((name) => name in wanted))
      this.changeMap(node, old, wanted);
    else if (isSeq(node) && Array.isArray(old) && Array.isArray(wanted) && old.length > 0 && wanted.length > 0)
      this.changeList(node, old, wanted);
    else return false;
    return true;
  }

  private replaceValue(pair: ParsedPair, value: YamlValue, isInFlow = false): void {
    const span: Span = [pair.key.range[1], this.endOfPair(pair)];
    const colon = /^ *: +(?=[^\s#])/.exec(this.text.slice(...span))?.[0] ?? ": ";
    if (isInFlow) return this.splice(span, colon + printItems([value]));
    const old = pair.value;
    // Item by item, so that the comments around them stay.
    if ((isMap(old) || isSeq(old)) && !old.flow) {
      for (const item of isMap(old) ? this.spansOfPairs(old) : this.spansOfItems(old)) this.removeLines(item);
      span[1] = this.after(span[0], /\s*:( +[&!]\S+)*/y);
    }
    if (typeof value === "string" || Object.keys(value).length === 0)
      return this.splice(span, colon + print({ key: value }, "any").slice("key: ".length));
    this.splice(span, ":");
    this.insertLines(span[1], this.block(value, this.columnOf(pair.key.range[0]) + 2));
  }

  private append({ flow }: YAMLMap | YAMLSeq, spans: Span[], items: YamlValue[] | YamlGroup): void {
    const [start, end] = spans.at(-1) ?? [0, 0];
    if (flow) this.splice([end, end], `, ${printItems(items)}`);
    else this.insertLines(end, this.block(items, this.columnOf(start)));
  }

  /** At least one item stays. */
  private remove({ flow }: YAMLMap | YAMLSeq, spans: Span[], removed: Set<number>): void {
    const first = spans[0]?.[0] ?? 0;
    const isAfterDash = this.text.slice(first - this.columnOf(first), first).includes("-");
    const firstKept = spans.findIndex((_, index) => !removed.has(index));
    for (const [index, [start, end]] of spans.entries()) {
      if (!removed.has(index)) continue;
      if (flow && index < firstKept) this.splice([start, this.after(end, /\s*,\s*/y)], "");
      else if (flow) this.removeWithComma(spans[index - 1]?.[1] ?? start, [start, end]);
      // What follows moves up, since the dash of a list's item stays.
      else if (index < firstKept && (isAfterDash || first === 0)) this.splice([start, this.after(end, /.*\s*/y)], "");
      else this.removeLines([start, end]);
    }
  }

  private removeLines([start, end]: Span): void {
    const lineStart = start - this.columnOf(start);
    this.splice([lineStart - (this.text[lineStart - 2] === "\r" ? 2 : 1), this.after(end, /.*/y)], "");
  }

  /** A comment between the comma and the item is about the item before, and stays. */
  private removeWithComma(previousEnd: number, [start, end]: Span): void {
    if (!this.text.slice(previousEnd, start).includes("#")) return this.splice([previousEnd, end], "");
    this.splice([previousEnd, this.after(previousEnd, /\s*,/y)], "");
    this.splice([start, end], "");
  }

  private spansOfPairs(map: YAMLMap.Parsed): Span[] {
    return map.items.map((pair) => [pair.key.range[0], this.endOfPair(pair)]);
  }

  private spansOfItems(list: YAMLSeq.Parsed): Span[] {
    const tokens = list.srcToken?.type === "block-seq" ? list.srcToken.items.flatMap(({ start }) => start) : [];
    const dashes = tokens.filter(({ type }) => type === "seq-item-ind");
    return list.items.map((item, index) => [dashes[index]?.offset ?? item.range[0], this.endOf(item)]);
  }

  private endOfPair({ key, value }: ParsedPair): number {
    return value && value.range[1] > value.range[0] ? this.endOf(value) : this.after(key.range[1], /\s*:/y);
  }

  /** Of the last value, without the comments and blank lines that follow it. */
  private endOf(node: ParsedNode): number {
    if (isCollection(node) && !node.flow) {
      const [pair, item] = [isMap(node) && node.items.at(-1), isSeq(node) && node.items.at(-1)];
      if (pair) return this.endOfPair(pair);
      if (item) return this.endOf(item);
    }
    return this.text.slice(0, node.range[1]).trimEnd().length;
  }

  private block(value: YamlValue, column: number): string {
    const lines = print(value, "any").split("\n");
    return lines.map((line) => " ".repeat(column) + line).join(this.newline);
  }

  /** Below the line that holds `position`. */
  private insertLines(position: number, lines: string): void {
    const end = this.after(position, /.*/y);
    this.splice([end, end], this.newline + lines);
  }

  private columnOf(position: number): number {
    return position - (this.text.lastIndexOf("\n", position - 1) + 1);
  }

  private after(position: number, sticky: RegExp): number {
    sticky.lastIndex = position;
    return position + (sticky.exec(this.text)?.[0].length ?? 0);
  }

  private splice(span: Span, text: string): void {
    this.splices.push({ span, text });
  }
}
