import { DateTime } from "luxon";
import { type ComponentChildren, createContext, type VNode } from "preact";
import { labelledTime } from "../../../system/labelled-time.js";
import type { Outcome } from "../request-context.js";

const TONES: Record<string, "good" | "warn" | "bad" | undefined> = Object.fromEntries([
  ...["processed", "delivered", "collected", "accepted", "responded", "decided", "login"].map(
    (word) => [word, "good"] as const,
  ),
  ...[
    "partial",
    "held",
    "warning",
    "exception",
    "expiring",
    "late",
    "overdue",
    "dormant",
    "unconfirmed",
    "not-delivered",
  ].map((word) => [word, "warn"] as const),
  ...[
    "rejected",
    "nothing-accepted",
    "failed",
    "error",
    "stuck",
    "expired",
    "login-failed",
    "connection-refused",
    "refused",
  ].map((word) => [word, "bad"] as const),
]);

const ABBREVIATIONS = /\b(ssn|pan|id)\b/g;

/** "documentId" gives "Document ID". */
export function words(name: string): string {
  const text = name
    .replace(/[A-Z]/g, " $&")
    .replaceAll("-", " ")
    .toLowerCase()
    .replace(ABBREVIATIONS, (short) => short.toUpperCase());
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function number(count: number): string {
  return count.toLocaleString("en-US");
}

export function Badge({ word, tone = TONES[word] }: { word: string; tone?: "good" | "warn" | "bad" | "plain" }): VNode {
  return <span class={`badge ${tone ?? ""}`}>{words(word)}</span>;
}

/** The frame provides the reader's zone to every time on the page. */
export const Zone = createContext("UTC");

export function Time({ at, seconds }: { at: string; seconds?: boolean }): VNode {
  return <Zone.Consumer>{(zone) => <time datetime={at}>{labelledTime(at, zone, { seconds })}</time>}</Zone.Consumer>;
}

const INSTANT = /(?<=^|\s)(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{3})?Z)(?=[.,]?(?:\s|$))/;

/** Stored text has its times in UTC. This shows them as all others on the page. */
export function TimedText({ text }: { text: string }): VNode {
  const pieces = text.split(INSTANT);
  return (
    <>
      {pieces.map((piece, index) =>
        index % 2 && DateTime.fromISO(piece).isValid ? <Time at={piece} seconds /> : piece,
      )}
    </>
  );
}

export function Card({
  title,
  aside,
  children,
}: {
  title?: string;
  aside?: ComponentChildren;
  children: ComponentChildren;
}): VNode {
  return (
    <section class="card">
      {title && (
        <div class="heading">
          <h2>{title}</h2>
          {aside}
        </div>
      )}
      {children}
    </section>
  );
}

export function Note({ tone, children }: { tone: Outcome["tone"]; children: ComponentChildren }): VNode {
  return (
    <p class={`note ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      {children}
    </p>
  );
}

export interface Column<Item> {
  heading: string;
  cell: (item: Item) => ComponentChildren;
  kind?: "number" | "wraps";
}

export function Table<Item>({
  label,
  items,
  columns,
  empty,
}: {
  label: string;
  items: Item[];
  columns: Column<Item>[];
  empty?: string;
}): VNode {
  if (items.length === 0) return <p class="empty">{empty}</p>;
  // The table scrolls on a narrow screen, and a keyboard can only scroll an element that takes focus.
  return (
    <div class="scroll" role="region" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map(({ heading, kind }) => (
              <th scope="col" class={kind}>
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {items.map((item) => (
            <tr>
              {columns.map(({ cell, kind }) => (
                <td class={kind}>{cell(item)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** Blank values are left out. */
export function FactList({ facts }: { facts: Record<string, ComponentChildren> }): VNode {
  return (
    <dl class="facts">
      {Object.entries(facts).map(([label, value]) =>
        value ? (
          <>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </>
        ) : null,
      )}
    </dl>
  );
}
