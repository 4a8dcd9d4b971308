import { limitsSchema } from "../config/schema.js";
import type { Checked } from "../exchanges/exchange.js";
import { findingOf, rejectedWhole } from "../records/findings.js";
import { Clock } from "../schedule/clock.js";
import { Refusal } from "../system/errors.js";
import { formatOf, readInput } from "./input.js";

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
  const now = (Clock.fromEnvironment() ?? new Clock()).now();
  try {
    return await format.check(input, { strict: options.strict ?? false, limits: limitsSchema.parse({}), now });
  } catch (error) {
    if (error instanceof Refusal) return refused(format.name, error);
    throw error;
  }
}
