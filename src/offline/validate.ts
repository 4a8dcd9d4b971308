import type { Checked } from "../exchanges/exchange.js";
import { findingOf, rejectedWhole } from "../records/findings.js";
import { Refusal } from "../system/errors.js";
import { formatOf, offlineOptions, readInput } from "./input.js";

export interface ValidateOptions {
  format?: string;
  strict?: boolean;
}

/** Runs the hub's rules that need no stored state, under the default limits. */
export async function validate(path: string, options: ValidateOptions = {}): Promise<Checked> {
  const input = await readInput(path);
  const refused = (format: string | null, refusal: Refusal): Checked => ({
    ...rejectedWhole(format),
    findings: [findingOf(refusal)],
  });
  const isEmpty = !input.isFolder && input.files[0]?.size === 0;
  if (isEmpty && !options.format) return refused(null, new Refusal("EMPTY_FILE", "The file is empty."));

  const format = await formatOf(input, options.format);
  try {
    return await format.check(input, offlineOptions(options.strict));
  } catch (error) {
    if (error instanceof Refusal) return refused(format.name, error);
    throw error;
  }
}
