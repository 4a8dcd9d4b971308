import { printable } from "../../system/text.js";
import type { Entry, Outline } from "./outline.js";

/** Nothing is aligned with spaces, since a phone wraps lines and has no fixed-width font. */
export function reportText({ title, headline, lead, sections, footer }: Outline, url?: string): string {
  const entryLines = ({ title, link, tone, lines }: Entry): string[] => {
    const texts = lines.map(({ text, value }) => (value ? `${text}: ${value}` : text));
    if (!title) return texts;
    const isOpenProblem = tone !== undefined && tone !== "good";
    const links = url && link && isOpenProblem ? [url + link] : [];
    return [`- ${title}`, ...[...texts, ...links].map((text) => `  ${text}`)];
  };
  return [
    `Daily report: ${title}`,
    `${headline}. ${lead}`,
    ...sections.flatMap(({ heading, entries, note }) => [
      "",
      `== ${heading} ==`,
      ...entries.flatMap(entryLines),
      ...(note ? [note] : []),
    ]),
    "",
    footer,
  ]
    .map(printable)
    .join("\n");
}
