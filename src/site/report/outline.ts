// The report in words. The mail's two parts, the command and the console each lay out this one outline.
import { DateTime } from "luxon";
import type { Figure } from "../../contract/report.js";
import { dollars } from "../../records/money.js";
import type { ProblemJson } from "../../store/problems.js";
import { sumOf } from "../../system/collections.js";
import { labelledTime } from "../../system/labelled-time.js";
import { counted, grouped } from "../../system/text.js";
import type { DailyReport, FileTotals, PartnerReport, Received } from "./shape.js";

export type Tone = "good" | "warn" | "bad";

export interface Outline {
  subject: string;
  title: string;
  /** The state at a glance. */
  headline: string;
  tone: Tone;
  lead: string;
  sections: Section[];
  footer: string;
  /** Every link is a path in the console. */
  link: string;
}

export interface Section {
  heading: string;
  link?: string;
  entries: Entry[];
  note?: string;
}

export interface Entry {
  title?: string;
  link?: string;
  tone?: Tone;
  lines: Line[];
}

export interface Line {
  text: string;
  /** Shown at the right. */
  value?: string;
  style?: "soft" | "warn";
}

type FileCounts = Omit<FileTotals, "format" | "rejected" | "cents" | "takenBackCents">;
export type MissedDay = FileCounts & { day: string };

const listed = (...parts: (string | false)[]): string => parts.filter(Boolean).join(", ");
const dated = (day: string, format: string): string => DateTime.fromISO(day, { locale: "en-US" }).toFormat(format);
const linkTo = (day: string): string => `/report?day=${day}`;

export function outlineOf(report: DailyReport, missed: MissedDay[] = []): Outline {
  const { day, zone, madeAt, isDayOver, problems, closedProblems, partners, exchanges } = report;
  const files = counted(
    sumOf(partners, ({ arrived }) => arrived),
    "file",
  );
  const open = problems.length > 0 ? counted(problems.length, "open problem") : "no open problems";
  const isIncomplete = exchanges.some(({ error }) => error !== undefined);
  const unusual = partners.filter((partner) => partner.received.some(isUnusual)).length;
  const held = sumOf(partners, (partner) => partner.held);
  const heldCents = sumOf(partners, (partner) => partner.heldCents ?? 0);
  const suspended = partners.filter((partner) => partner.suspended).length;
  const cautions = [
    held > 0 && `${counted(held, "file")} held${heldCents > 0 ? ` (${dollars(heldCents)})` : ""}`,
    suspended > 0 && `${counted(suspended, "partner")} suspended`,
    isIncomplete && "some figures are missing",
    unusual > 0 && `${counted(unusual, "partner")} far from the usual`,
    ...exchanges.flatMap(({ title, figures }) =>
      figures.flatMap(({ needsAttention, value, label }) =>
        needsAttention ? `${grouped(value)} ${title} ${label.toLowerCase()}` : [],
      ),
    ),
  ].filter((caution) => caution !== false);
  const soFar = isDayOver ? "" : " so far";
  const sections = [
    { heading: "Open problems", link: "/problems", entries: problems.map((problem) => openEntry(problem, report)) },
    { heading: "Cleared or signed off", entries: closedProblems.map((problem) => closedEntry(problem, zone)) },
    { heading: "Earlier days that had no report", entries: missed.toReversed().map(missedEntry) },
    partnerSection(report),
    ...exchanges.map(({ title, link, note, figures, error }): Section => {
      const lines: Line[] =
        error === undefined
          ? figures.map(figureLine)
          : [{ text: `Its figures could not be read: ${error}`, style: "warn" }];
      return { heading: title, link, note, entries: [{ lines }] };
    }),
  ];
  const earlier = missed.length > 0 ? ` (and ${counted(missed.length, "earlier day")})` : "";
  return {
    subject: `Daily report ${day}${soFar}: ${listed(open, ...cautions, files)}${earlier}`,
    title: dated(day, "cccc, LLLL d, yyyy") + (soFar && `,${soFar}`),
    headline: capitalized(open),
    tone: problems.length > 0 ? "bad" : cautions.length > 0 ? "warn" : "good",
    lead: [`${files} received`, ...cautions].map((text) => `${capitalized(text)}.`).join(" "),
    sections: sections.filter(({ entries, note }: Section) => entries.length > 0 || note),
    footer: `The day is in ${zone}. Open problems, and figures marked "now", are as of ${labelledTime(madeAt, zone)}.`,
    link: linkTo(day),
  };
}

/** Keeps the first `limit` of each list, and says how many it left out. */
export function shortened(outline: Outline, limit: number): Outline {
  const rest = (items: unknown[]): string => `And ${grouped(items.length - limit)} more in the full report.`;
  const cut = (text: string): string =>
    text.length > 400 ? `${text.slice(0, 400).replace(/[\uD800-\uDBFF]$/, "")}…` : text;
  const entryOf = ({ title, lines, ...entry }: Entry): Entry => ({
    ...entry,
    title: title && cut(title),
    lines: [
      ...lines.slice(0, limit).map((line) => ({ ...line, text: cut(line.text) })),
      ...(lines.length > limit ? [{ text: rest(lines), style: "soft" as const }] : []),
    ],
  });
  const sections = outline.sections.slice(0, limit).map(({ heading, link, entries, note }): Section => ({
    heading: cut(heading),
    link,
    entries: entries.slice(0, limit).map(entryOf),
    note: entries.length > limit ? `${rest(entries)} ${note ?? ""}`.trim() : note,
  }));
  if (outline.sections.length > limit)
    sections.push({ heading: "Other figures", entries: [], note: rest(outline.sections) });
  return { ...outline, sections };
}

function capitalized(text: string): string {
  return /^[a-z]+ /.test(text) ? text.charAt(0).toUpperCase() + text.slice(1) : text;
}

function openEntry({ summary, link, severity, since, nextStep }: ProblemJson, { madeAt, zone }: DailyReport): Entry {
  const hours = Math.floor((Date.parse(madeAt) - Date.parse(since)) / 3_600_000);
  const age =
    hours < 1 ? "under an hour" : hours < 48 ? counted(hours, "hour") : counted(Math.floor(hours / 24), "day");
  return {
    title: summary,
    link,
    tone: severity === "error" ? "bad" : "warn",
    lines: [
      { text: `Open for ${age}, since ${labelledTime(since, zone)}`, style: "soft" },
      ...`Next: ${nextStep}`.split("\n").map((text) => ({ text })),
    ],
  };
}

/** A person's note stays in the console, since it may name a household. */
function closedEntry({ id, summary, closedAt, closedBy, note }: ProblemJson, zone: string): Entry {
  const at = closedAt ? labelledTime(closedAt, zone) : "";
  const text = closedBy ? `Signed off by ${closedBy} at ${at}.` : `Cleared at ${at}. ${note ?? ""}`.trim();
  return { title: summary, link: `/problems/${id}`, tone: "good", lines: [{ text, style: "soft" }] };
}

function missedEntry(missed: MissedDay): Entry {
  return {
    title: dated(missed.day, "cccc, LLLL d"),
    link: linkTo(missed.day),
    lines: [{ text: [describeTaken(missed), describeOthers(missed)].filter(Boolean).join("; ") || "no files" }],
  };
}

function isUnusual({ againstUsual }: Received): boolean {
  return againstUsual === "higher" || againstUsual === "lower";
}

/** Those that need a look come first, so that a shortened list keeps them. */
function partnerSection({ day, partners, problems }: DailyReport): Section {
  const withProblems = new Set(problems.map(({ partner }) => partner));
  const rank = ({ partner, received, held, suspended }: PartnerReport): number =>
    held > 0 || suspended || received.some(isUnusual) ? 0 : withProblems.has(partner) ? 1 : received.length > 0 ? 2 : 3;
  const entries = partners
    .toSorted((a, b) => rank(a) - rank(b))
    .map((partner) => partnerEntry(partner, day))
    .filter(({ lines }) => lines.length > 0);
  const quiet = partners.length - entries.length;
  const others = quiet > 0 ? `Nothing came from or went to ${counted(quiet, "other partner")}.` : undefined;
  return { heading: "Partners", entries, note: entries.length > 0 ? others : "No file came or went." };
}

function partnerEntry(report: PartnerReport, day: string): Entry {
  const { partner, received, expected, expectedAccepted, delivered, waiting, undelivered, uncollected } = report;
  const lines = received.flatMap((totals) => receivedLines(totals, day));
  if (report.suspended) lines.push({ text: "Now: suspended, so no file comes from it or goes to it.", style: "warn" });
  lines.push(...heldLines(report), ...otherDayLines(report));
  if (expected > 0) {
    const text = `${grouped(expectedAccepted)} of ${counted(expected, "expected file")} accepted.`;
    lines.push({ text, style: expectedAccepted < expected ? "warn" : "soft" });
  }
  const pending = listed(
    waiting > 0 && `${counted(waiting, "file")} waiting to be processed`,
    undelivered > 0 && `${counted(undelivered, "output")} not delivered`,
    uncollected > 0 && `${counted(uncollected, "output")} not collected`,
  );
  const outputs = [delivered > 0 && `${counted(delivered, "output")} delivered.`, pending && `Now: ${pending}.`];
  if (outputs.some(Boolean)) lines.push({ text: outputs.filter(Boolean).join(" "), style: "soft" });
  return { title: partner, link: `/partners/${partner}`, lines };
}

function heldLines({ held, heldCents }: PartnerReport): Line[] {
  const value = heldCents === null ? undefined : dollars(heldCents);
  return held > 0 ? [{ text: `Now: ${counted(held, "file")} held, with nothing applied`, value, style: "warn" }] : [];
}

/** Explains why the files that came are not those that were finished. */
function otherDayLines({ arrived, received, arrivedEarlier }: PartnerReport): Line[] {
  const unfinished = arrived + arrivedEarlier - sumOf(received, ({ files }) => files);
  return [
    arrivedEarlier > 0 && `This includes ${counted(arrivedEarlier, "file")} that came on an earlier day.`,
    unfinished > 0 && `${counted(unfinished, "file")} came, to be counted on the day of processing or replay.`,
  ].flatMap((text): Line[] => (text ? [{ text, style: "soft" }] : []));
}

function receivedLines(totals: Received, day: string): Line[] {
  const { files, cents, takenBackCents, usual, againstUsual } = totals;
  const format = totals.format ?? "Unknown format";
  const [taken, others] = [describeTaken(totals), describeOthers(totals)];
  const lines: Line[] = [];
  if (files === 0) lines.push({ text: `${format}: no files` });
  if (taken) lines.push({ text: `${format}: ${taken}`, value: cents === null ? undefined : dollars(cents) });
  if (others) lines.push({ text: `${format}: ${others}`, style: "warn" });
  if (takenBackCents) lines.push({ text: "Cancelled or recovered", value: dollars(takenBackCents), style: "soft" });
  if (!usual) return lines;
  const when = usual.basis === "month" ? "at this time of the month" : `on a ${dated(day, "cccc")}`;
  const figures = listed(
    counted(usual.files, "file"),
    counted(usual.accepted, "record"),
    usual.cents !== null && dollars(usual.cents),
  );
  const verdict = isUnusual(totals) ? `Far ${againstUsual ?? ""} than the usual` : "Usual";
  lines.push({
    text: `${verdict} ${when}: ${figures}`,
    style: isUnusual(totals) ? "warn" : "soft",
  });
  return lines;
}

function describeTaken({ files, filesNotAccepted, records, accepted }: FileCounts): string {
  if (files === filesNotAccepted) return "";
  const all = counted(records, "record");
  return listed(
    counted(files - filesNotAccepted, "file"),
    accepted < records ? `${grouped(accepted)} of ${all} accepted` : all,
  );
}

function describeOthers({ filesNotAccepted, filesRejected, filesFailed }: FileCounts): string {
  const refused = filesNotAccepted - filesRejected - filesFailed;
  return listed(
    filesRejected > 0 && `${counted(filesRejected, "file")} rejected`,
    refused > 0 && `${counted(refused, "file")} with nothing accepted`,
    filesFailed > 0 && `${counted(filesFailed, "file")} failed at the hub`,
  );
}

function figureLine({ label, value, unit, asOf, needsAttention, partner }: Figure): Line {
  return {
    text: asOf === "now" ? `${label}, now` : label,
    value: unit === "cents" ? dollars(value) : grouped(value),
    style: needsAttention ? "warn" : partner ? "soft" : undefined,
  };
}
