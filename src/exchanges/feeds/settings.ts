import { z } from "zod";
import type { Config, Partner } from "../../config/schema.js";
import { choice, flag, matching, ownSettings, section, text } from "../../config/values.js";
import { RetryableError } from "../../system/errors.js";
import { FORMS } from "./forms.js";
import { steps } from "./steps/index.js";
import type { Step } from "./steps/step.js";

export const senderSettings = {
  layout: matching(
    /^[a-z0-9-]+$/,
    "Name a layout that batchdock formats lists, or one in the site's layouts folder. A partner that only fetches has the role receiver.",
  ),
  parameters: z.record(z.string(), text, { error: "Use { NAME: VALUE }." }).default({}),
  deliverTo: text.optional(),
  deliverAs: choice(...FORMS, "none").default("jsonl"),
  allowRepeats: flag.default(false),
  steps: section(Object.fromEntries(steps.map(({ name, settings }) => [name, section(settings).optional()]))),
};

export type SenderSettings = z.infer<z.ZodObject<typeof senderSettings>>;

export function settingsOf(sender: Partner): SenderSettings {
  return ownSettings(senderSettings, sender.settings);
}

/** In the order of the configuration. */
export function stepsOf(sender: Partner): { step: Step; settings: Record<string, unknown> }[] {
  const parsed = settingsOf(sender).steps;
  return Object.keys(sender.settings.steps ?? {}).flatMap((name) =>
    steps.filter((step) => step.name === name).map((step) => ({ step, settings: parsed[name] ?? {} })),
  );
}

export function receiverNamed(config: Config, id: string): Partner {
  const partner = config.partners.get(id);
  if (partner?.exchange !== "feed")
    throw new RetryableError(`A feed delivers to "${id}", and no feed partner has that id.`);
  return partner;
}

/** Feeds may deliver to each other, so a receiver can be added after its sender. Until then the files wait. */
export function missingReceivers(sender: Partner, config: Config): string[] {
  return receiversOf(sender).filter((id) => id !== sender.id && config.partners.get(id)?.exchange !== "feed");
}

function receiversOf(sender: Partner): string[] {
  const named = stepsOf(sender).flatMap(({ step, settings }) => step.receivers?.(settings) ?? []);
  return [...new Set([settingsOf(sender).deliverTo ?? [], named].flat())];
}
