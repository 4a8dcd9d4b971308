import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { checkMembers, refusedAs, refuseWrapped } from "../../contract/checked-content.js";
import type { Checked, CheckInput } from "../../contract/exchange.js";
import { Keyring } from "../../crypto/keyring.js";
import { startsAsZip } from "../../records/archive/kinds.js";
import type { Finding } from "../../records/findings.js";
import { Scratch } from "../../store/scratch.js";
import { Refusal, UserError } from "../../system/errors.js";
import { openFile, openSource, type DecryptOptions } from "./encryption.js";
import {
  fileInput,
  formatOf,
  offlineOptions,
  readInput,
  UnknownFormat,
  type FormatChoice,
  type Open,
} from "./input.js";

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
  let folder: string | undefined;
  const open: Open = async (file, shownAs) => {
    const plaintext = await openSource(file, shownAs, { ...options, warn: (one) => warnings.push(one) });
    if (plaintext === file || !(await startsAsZip(plaintext))) return plaintext;
    // A zip is read out of order, and decryption always starts over. The copy's key is only in memory.
    folder ??= await mkdtemp(join(tmpdir(), "batchdock-"));
    const scratch = new Scratch(folder, new Keyring(Keyring.generate()));
    return scratch.buffer(plaintext.name, plaintext.read(), plaintext.size);
  };
  try {
    const input = await readInput(path, options, open);
    const checked = await ("members" in input
      ? checkMembers(input.members, (member) => checkMember(fileInput(member), options))
      : check(input, options));
    return { ...checked, findings: warnings.concat(checked.findings) };
  } catch (error) {
    return refusedAs(null)(error);
  } finally {
    if (folder) await rm(folder, { recursive: true, force: true });
  }
}

/** One stray file in a zip must not hide the results of the others. */
function checkMember(input: CheckInput, options: ValidateRequest): Promise<Checked> {
  return check(input, options).catch((error: unknown) => {
    throw error instanceof UnknownFormat ? new Refusal("UNKNOWN_FORMAT", error.message) : error;
  });
}

async function check(input: CheckInput, options: ValidateRequest): Promise<Checked> {
  const file = input.isFolder ? undefined : input.files[0];
  if (file?.size === 0 && !options.format) throw new Refusal("EMPTY_FILE", "The file is empty.");
  if (file) await refuseWrapped(file);

  const format = await formatOf(input, options);
  if (options.parameters && !format.takesParameters) throw new UserError(`${format.name} has no parameters to set.`);
  if (options.requests && !format.takesRequests)
    throw new UserError(`--requests is for a response file, and this is ${format.name}.`);
  const requests = options.requests && (await Promise.all(options.requests.map((file) => openFile(file, options))));
  const checkOptions = { ...offlineOptions(options.strict), requests, parameters: options.parameters };
  try {
    return await format.check(input, checkOptions);
  } catch (error) {
    return refusedAs(format.name)(error);
  }
}
