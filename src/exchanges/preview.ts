// The words that the exchanges' previews share.
import type { Counts, Outcome, Preview } from "../records/findings.js";
import { dollars } from "../records/money.js";
import { counted } from "../system/text.js";

/** "Adds 20 benefits: $5,820.00", or no line for a count of zero. */
export function effect(verb: string, count: number, noun: string, cents?: number): string[] {
  return count > 0 ? [`${verb} ${counted(count, noun)}${cents === undefined ? "" : `: ${dollars(cents)}`}`] : [];
}

/** Adds a preview to an outcome. Its effects end with the records that are refused. */
export function withPreview(outcome: Outcome, preview: Preview): Outcome {
  const effects = [...preview.effects, ...refusals(outcome.counts)];
  return { ...outcome, preview: { ...preview, effects: effects.length > 0 ? effects : ["Changes nothing"] } };
}

const refusals = ({ rejected }: Counts): string[] => effect("Refuses", rejected, "record");
