import { describeUnencryptedPgp } from "../../crypto/detect.js";
import type { Checked } from "../../contract/exchange.js";
import { findingOf, rejectedOutcome, type Finding } from "../../records/findings.js";
import { Refusal, UserError } from "../../system/errors.js";
import { openFile, type DecryptOptions } from "./encryption.js";
import { formatOf, offlineOptions, readInput, type FormatChoice } from "./input.js";

export interface ValidateRequest extends DecryptOptions, FormatChoice {
  /** Values from outside the file that a layout's rules name. */
  parameters?: Record<string, string>;
  strict?: boolean;
  /** For an e4641 response file: the request files that it answers. */
  requests?: string[];
}

/** Runs the hub's rules that need no stored state, under the default limits. */
export async function validate(path: string, options: ValidateRequest = {}): Promise<Checked> {
  const warnings: Finding[] = [];
  const input = await readInput(path, (file) => openFile(file, { ...options, warn: (one) => warnings.push(one) }));
  const refused = (format: string | null, refusal: Refusal): Checked => ({
    ...rejectedOutcome(format),
    findings: [findingOf(refusal)],
  });
  const isEmpty = !input.isFolder && input.files[0]?.size === 0;
  if (isEmpty && !options.format) return refused(null, new Refusal("EMPTY_FILE", "The file is empty."));
  const wrapped = !input.isFolder && input.files[0] && (await describeUnencryptedPgp(input.files[0]));
  if (wrapped) return refused(null, new Refusal("UNKNOWN_FORMAT", `The file ${wrapped}.`));

  const format = await formatOf(input, options);
  if (options.parameters && !format.takesParameters) throw new UserError(`${format.name} has no parameters to set.`);
  if (options.requests && !format.takesRequests)
    throw new UserError(`--requests is for a response file, and this is ${format.name}.`);
  const requests = options.requests && (await Promise.all(options.requests.map((file) => openFile(file, options))));
  try {
    const checked = await format.check(input, {
      ...offlineOptions(options.strict),
      requests,
      parameters: options.parameters,
    });
    return { ...checked, findings: warnings.concat(checked.findings) };
  } catch (error) {
    if (error instanceof Refusal) return refused(format.name, error);
    throw error;
  }
}
