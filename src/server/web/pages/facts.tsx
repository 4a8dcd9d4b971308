// What an exchange's look-up returns, as the columns of a table.
import type { VNode } from "preact";
import type { Facts } from "../../../contract/lookup.js";
import { Time, words, type Column } from "./parts.js";

const NUMBERS = ["amount", "balance", "caseBalance", "change", "interest"];
/** Enough of a file's id to tell the rows of one file from those of another. */
const SHORT_ID = 6;
const LONG_TEXTS = ["note", "reasons", "owners", "address", "detail"];

export function Value({ name, text }: { name: string; text: string }): VNode {
  if (name === "file" && text) return <a href={`/files/${text}`}>{text.slice(0, SHORT_ID)}</a>;
  return /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(text) ? <Time at={text} /> : <>{text}</>;
}

export function factColumns<Item>(
  sample: Facts | undefined,
  factsOf: (item: Item) => Facts,
  headings: Record<string, string | null> = {},
): Column<Item>[] {
  return Object.keys(sample ?? {})
    .filter((name) => headings[name] !== null)
    .map((name) => ({
      heading: headings[name] ?? words(name),
      cell: (item) => <Value name={name} text={factsOf(item)[name] ?? ""} />,
      kind: NUMBERS.includes(name) ? "number" : LONG_TEXTS.includes(name) ? "wraps" : undefined,
    }));
}
