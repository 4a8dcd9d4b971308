// Sorts the refusal of a partner's change into what a form can show beside each field.
import { partnerShape } from "../../../config/schema.js";
import { exchanges } from "../../../exchanges/index.js";
import { ConfigConflictError } from "../../../site/partners/editable.js";
import { NotOverWebError } from "../../../site/partners/web-settings.js";
import { RetryableError, UserError } from "../../../system/errors.js";
import { YamlError } from "../../../system/yaml-text.js";
import { HttpError } from "../request-context.js";

export interface SettingProblem {
  /** The top-level setting, or `null` if the problem is not of one. */
  setting: string | null;
  message: string;
}

/** Nothing was saved. */
export class RefusedChange extends HttpError {
  constructor(
    statusCode: number,
    readonly problems: SettingProblem[],
  ) {
    super(statusCode, problems.map(({ message }) => message).join(" "));
  }
}

export function refusal(setting: string | null, message: string, statusCode = 400): RefusedChange {
  return new RefusedChange(statusCode, [{ setting, message }]);
}

/** Of every role. */
export const SETTING_NAMES = new Set(
  [partnerShape, ...exchanges.flatMap(({ roles }) => roles.map(({ settings }) => settings))].flatMap(Object.keys),
);

/** The first line of an edit's error, which the answer's status says already. */
const OUTCOME_LINE = /^.* was not (added|changed)\.\n/;

/** An edit's error has a line for each problem, which starts with its setting. */
export async function refusingBySetting<Result>(edit: () => Promise<Result>): Promise<Result> {
  try {
    return await edit();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    if (error instanceof YamlError) throw refusal(null, `Correct the configuration first. ${error.message}`, 409);
    if (error instanceof ConfigConflictError) throw refusal(null, error.message, 409);
    if (error instanceof RetryableError && !OUTCOME_LINE.test(error.message)) throw refusal(null, error.message, 503);
    const lines = withoutOptions(error.message.replace(OUTCOME_LINE, "")).split("\n");
    throw new RefusedChange(error instanceof NotOverWebError ? 403 : 400, lines.map(problemOf));
  }
}

function problemOf(line: string): SettingProblem {
  const message = line.trim();
  const [name = ""] = /^\w+/.exec(message) ?? [];
  return { setting: SETTING_NAMES.has(name) ? name : null, message };
}

/** The advice names the options of the commands too. */
function withoutOptions(text: string): string {
  return text.replaceAll(/ \(--[^)]*\)/g, "").replaceAll("--ssh-key", "an SSH key");
}
