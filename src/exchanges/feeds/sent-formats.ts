import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { DateTime } from "luxon";
import type { Partner } from "../../config/schema.js";
import { loadLayout } from "../../records/layout/layout-files.js";
import type { Layout } from "../../records/layout/layout.js";
import { readParameters } from "../../records/layout/parameters.js";
import { UserError } from "../../system/errors.js";
import { onlyFile, type Format } from "../../contract/exchange.js";
import { layoutFormat } from "../layout-format.js";
import { companionLayout, companionOutcome, isCompanion } from "./companion.js";
import { checkFit } from "./run-feed.js";
import { settingsOf, stepsOf } from "./settings.js";

/** Throws if the feed is misconfigured, so that `partner add` and `doctor` report it before a file arrives. */
export async function sentFormats(sender: Partner, siteFolder: string): Promise<Format[]> {
  const settings = settingsOf(sender);
  const layout = await loadLayout(settings.layout, siteFolder);
  readParameters(layout, settings.parameters, DateTime.now());
  for (const { step, settings: given } of stepsOf(sender)) {
    checkFit(step, layout);
    for (const setting of step.files ?? []) {
      const path = given[setting];
      if (typeof path === "string" && !existsSync(resolve(siteFolder, path)))
        throw new UserError(`steps.${step.name}.${setting} is ${path}, and the site has no such file.`);
    }
  }
  const companion = await companionLayout(sender, siteFolder);
  const data = formatOf(layout, settings.parameters);
  if (!companion) return [data];
  const control = formatOf(companion, {});
  // The start of a file does not distinguish the two, so the first format chooses in the same way as the hub.
  const check: Format["check"] = async (input, options) => {
    if (!(await isCompanion(input.name, onlyFile(input.files), companion))) return data.check(input, options);
    const checked = await control.check(input, options);
    return { ...checked, ...companionOutcome(checked, companion) };
  };
  return [{ ...data, check }, control];
}

function formatOf(layout: Layout, parameters: Record<string, string>): Format {
  const format = layoutFormat({ name: layout.name, title: layout.title, load: () => Promise.resolve(layout) });
  return {
    ...format,
    recognises: () => true,
    check: (input, options) => format.check(input, { ...options, parameters }),
  };
}
