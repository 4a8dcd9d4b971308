import type { Hold, Signature } from "../store/holds.js";
import { describeCounts } from "./shared.js";

export function holdJson(hold: Hold, approvers: number): object {
  const { heldAt, reasons, counts, measures, preview, approvals, decision } = hold;
  return { heldAt, reasons, counts, measures, preview, approvers, approvals, decision };
}

/** The rows of `files ID` for a file that is held, or was. */
export function holdRows(hold: Hold, approvers: number): string[][] {
  const { fileId, heldAt, reasons, counts, preview, approvals, decision } = hold;
  const labelled = (label: string, lines: string[]): string[][] => lines.map((line, at) => [at ? "" : label, line]);
  const signed = ({ by, at, reason }: Signature): string => `by ${by} at ${at}${reason ? `: ${reason}` : ""}`;
  const why = [["Held", `at ${heldAt}`], ...labelled("Because", reasons)];
  if (decision?.result === "released") return [...why, ...labelled("Released", approvals.map(signed))];
  if (decision) return [...why, ["Refused", signed(decision)]];
  const release = approvers > 1 ? "two users approve it in the console" : `batchdock release ${fileId}`;
  return [
    ...why,
    ...labelled("If applied", [describeCounts(counts), ...(preview?.effects ?? [])]),
    ...(preview?.firstDue ? [["Decide by", `${preview.firstDue.at}, when ${preview.firstDue.what}`]] : []),
    ...labelled("Approved", approvals.map(signed)),
    ["Next step", `${release}, or batchdock refuse ${fileId} --reason TEXT`],
  ];
}
