// A partner's `hold` setting. A threshold that is left out has its default, and `false` is one that is switched off.
import { z } from "zod";
import { parseDollars } from "../records/money.js";
import { choice, flag, section } from "./values.js";

const ON = /^(true|on|yes)$/i;
const OFF = /^(false|off|no)$/i;

function threshold(read: (text: string) => number | undefined, advice: string): z.ZodType<number | false | undefined> {
  const error = `${advice}, or off.`;
  return z
    .string({ error })
    .refine((text) => OFF.test(text) || read(text) !== undefined, error)
    .transform((text) => (OFF.test(text) ? false : read(text)))
    .optional();
}

function decimal(text: string): number {
  return /^(\d{1,9}(\.\d+)?|\.\d+)$/.test(text) ? Number(text) : NaN;
}

function factorAboveOne(text: string): number | undefined {
  return decimal(text) > 1 ? decimal(text) : undefined;
}

/** 0.2 and 5 both mean a fifth, and give 5. */
function divisor(text: string): number | undefined {
  const factor = decimal(text);
  return factor > 0 && factor < 1 ? 1 / factor : factorAboveOne(text);
}

function percentage(text: string): number | undefined {
  const percent = decimal(text.replace(/ ?%$/, ""));
  return percent <= 100 ? percent : undefined;
}

const settings = section({
  always: flag.default(false),
  /** It is written in dollars, and is cents here. */
  overTotal: threshold(parseDollars, "Use dollars, such as 5000 or 5000.50"),
  overUsual: threshold(factorAboveOne, "Use a factor above 1, such as 3"),
  underUsual: threshold(divisor, "Use a factor other than 1, such as 0.2 or 5 for a fifth"),
  repeatedPercent: threshold(percentage, "Use a percentage from 0 to 100"),
  refusedPercent: threshold(percentage, "Use a percentage from 0 to 100"),
  approvers: choice("1", "2").default("1").transform(Number),
});

export type HoldSettings = z.infer<typeof settings>;

/** It is `undefined` for a partner whose files are never held. */
export const hold = z
  .preprocess((given) => {
    if (typeof given !== "string") return given;
    if (OFF.test(given)) return undefined;
    return ON.test(given) ? {} : given;
  }, settings.optional())
  .optional();
