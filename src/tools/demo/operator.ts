// What the hub's operator sees while the demo's partners work.
import type { Reader } from "../../contract/reader.js";
import { dailyReport, dayNamed } from "../../site/report/daily-report.js";
import { outlineOf } from "../../site/report/outline.js";
import { reportText } from "../../site/report/text.js";
import { heldFiles } from "../../store/holds.js";
import { selectProblems } from "../../store/problems.js";
import { randomId } from "../../system/durable.js";
import type { SampleSite } from "./sample-site.js";
import { waitFor } from "./wait-for.js";

/** Says how the newest problem stands. */
export async function showLatestProblem(sample: SampleSite): Promise<void> {
  const latest = selectProblems(sample.daemon.hub.db, {}).orderBy("id", "desc").limit(1);
  const { id, summary, cause, closed_at, note } = await latest.executeTakeFirstOrThrow();
  if (closed_at) return sample.say("operator", `is mailed that problem ${id} has cleared: ${note ?? ""}`);
  sample.say("operator", `is mailed that problem ${id} has opened: ${summary}`);
  for (const line of cause.split("\n").filter(Boolean)) sample.say("", line);
}

/** Waits until a partner's upload is held, and returns its id. */
export function awaitHold({ daemon: { hub } }: SampleSite, partner: string): Promise<string> {
  return waitFor(async () => (await heldFiles(hub.db, partner))[0]?.id, `No file from ${partner} was held.`);
}

export async function refuseFile(sample: SampleSite, id: string, reason: string): Promise<void> {
  await sample.daemon.hub.run({ id: randomId(), name: "refuse", input: { id, reason }, actor: "demo" });
  sample.say("operator", `refused the file: ${reason}`);
}

export async function showReport({ daemon: { hub } }: SampleSite): Promise<void> {
  await hub.run("daily-report");
  const { config, keyring } = hub.site;
  const reader: Reader = { db: hub.db, config, keyring, now: hub.clock.now() };
  console.log(reportText(outlineOf(await dailyReport(reader, dayNamed(reader)))).replace(/^(?=.)/gm, "  "));
}
