// A step may need a small file that the sender sends ahead of its data, such as a sample's control record.
import { basename } from "node:path/posix";
import { checkAgainstLayout } from "../../records/layout/check-layout.js";
import { rejectedOutcome, type Outcome } from "../../records/findings.js";
import { loadLayout } from "../../records/layout/layout-files.js";
import type { Layout } from "../../records/layout/layout.js";
import type { Source } from "../../system/bytes.js";
import type { LayoutRoute } from "./routes.js";

const MAX_COMPANION_BYTES = 4096;

export async function companionLayout({ layout, steps }: LayoutRoute, siteFolder: string): Promise<Layout | undefined> {
  const { step } = steps.find(({ step, settings }) => step.companion && !settings[step.companion.setting]) ?? {};
  const name = step?.companion?.layoutOf(layout) ?? layout;
  return name === layout ? undefined : loadLayout(name, siteFolder);
}

/** Recognises a companion by content or by name, so that an invalid one is still checked as a companion. */
export async function isCompanion(name: string, source: Source, layout: Layout): Promise<boolean> {
  if (source.size > MAX_COMPANION_BYTES) return false;
  if (/control/i.test(basename(name))) return true;
  const { verdict, counts } = await checkAgainstLayout(source, layout, { maxRecordBytes: Infinity, strict: false });
  return verdict === "accepted" && counts.records === 1;
}

/** A companion is accepted or rejected as a whole. */
export function companionOutcome(outcome: Outcome, layout: Layout): Outcome {
  return outcome.verdict === "accepted" ? outcome : rejectedOutcome(layout.name, outcome.counts.records);
}
