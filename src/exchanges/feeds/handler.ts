import { resolve } from "node:path";
import type { Finding } from "../../records/findings.js";
import { loadLayout } from "../../records/layout/layout-files.js";
import { bufferSource, fileSource, readAll, type Source } from "../../system/bytes.js";
import { Refusal, retryable } from "../../system/errors.js";
import { acknowledge, refuseWithAcknowledgement } from "../acknowledgement.js";
import { onlyFile, type Arrival, type Handler, type ReadContext } from "../../contract/exchange.js";
import type { Layout } from "../../records/layout/layout.js";
import { companionLayout, companionOutcome, isCompanion } from "./companion.js";
import { FeedMeasures } from "./feed-measures.js";
import { findSavedState } from "./saved-state.js";
import { recordsOutput } from "./records-output.js";
import { checkRepeat, contentHash, noteContent } from "./repeats.js";
import { runFeed, type ChosenStep, type FeedResult, type FeedRun } from "./run-feed.js";
import { settingsOf, stepsOf } from "./settings.js";
import { Staging } from "./staging.js";

export const feedHandler: Handler = {
  async read(arrival, files, context) {
    const { config, now, siteFolder } = context;
    const findings = context.spool<Finding>();
    const staging = new Staging(arrival, context);
    const run = {
      ...{ input: onlyFile(files), site: siteFolder, now, spool: context.spool },
      strict: arrival.partner.strict,
      maxRecordBytes: config.limits.recordBytes,
      report: (found: Finding[]) => findings.add(found),
    };
    const sha256 = await contentHash(run.input);
    // Layouts and steps also serve `batchdock feed`. Here the site sets them up, so an error is not the sender's.
    const { outcome, summaries, measures } = await retryable(
      async () => (await readCompanion(arrival, run, staging)) ?? readData(arrival, context, run, staging, sha256),
    );

    return async (commit) => {
      for await (const batch of findings.batches()) await commit.report(batch);
      if (outcome.verdict !== "rejected") {
        await staging.apply(commit);
        await measures?.save(commit);
      }
      if (outcome.counts.accepted > 0) await noteContent(commit.db, arrival, sha256);
      return acknowledge(commit, arrival, { folder: "outbound", outcome, more: { steps: summaries } });
    };
  },
  refuse: refuseWithAcknowledgement("outbound"),
};

type Reading = Omit<FeedRun, "layout" | "parameters" | "steps">;
type Result = Pick<FeedResult, "outcome" | "summaries"> & { measures?: FeedMeasures };

async function readCompanion({ partner, name }: Arrival, run: Reading, staging: Staging): Promise<Result | undefined> {
  const layout = await companionLayout(partner, run.site);
  if (!layout || !(await isCompanion(name, run.input, layout))) return undefined;
  const { outcome } = await runFeed({ ...run, layout, parameters: {}, steps: [] });
  await staging.saveState(layout.name, run.input.read());
  return { outcome: companionOutcome(outcome, layout), summaries: {} };
}

async function readData(
  arrival: Arrival,
  context: ReadContext,
  run: Reading,
  staging: Staging,
  sha256: string,
): Promise<Result> {
  const { parameters, deliverTo, deliverAs, allowRepeats, ...settings } = settingsOf(arrival.partner);
  const layout = await loadLayout(settings.layout, run.site);
  const repeats = allowRepeats ? [] : await checkRepeat(context.db, arrival, sha256);
  if (run.strict && repeats[0]) throw new Refusal(repeats[0].code, repeats[0].message);
  await run.report(repeats);

  const steps = await Promise.all(
    stepsOf(arrival.partner).map((chosen) => withHost(chosen, arrival, context, staging)),
  );
  // The steps that need a key compare or merge whole snapshots, whose records come again by design.
  const expectsRepeats = allowRepeats || steps.some(({ step }) => step.needsKey);
  const measures = await FeedMeasures.start(context, arrival.partner.id, layout, { expectsRepeats });
  const noteContents = noteRecords(arrival, layout);
  const { outcome, summaries, passed } = await runFeed({
    ...run,
    layout,
    parameters,
    steps,
    onChecked(records, header) {
      noteContents(records, header);
      measures.note(records, header);
    },
  });
  const hasRecords = outcome.verdict === "accepted" || outcome.counts.accepted > 0;
  if (deliverTo && deliverAs !== "none" && hasRecords)
    await staging.write(recordsOutput("records", layout, deliverAs, passed));
  if (outcome.verdict === "rejected") return { outcome, summaries };
  return { outcome: measures.describe(outcome, staging.effects), summaries, measures };
}

/**
 * A feed may send the same keys every day, so a record is known by its file's name and header too. Where no date in a
 * header tells the days apart, it is known by all its values.
 */
function noteRecords({ name, contents }: Arrival, layout: Layout): NonNullable<FeedRun["onChecked"]> {
  return (records, header) => {
    const file = JSON.stringify([name, header?.row]);
    const isDated = header?.record.fields.some(({ type }) => type === "date" || type === "month");
    for (const { record, row, accepted, readError } of records) {
      if (readError) continue;
      contents.record(accepted, () => {
        const key = isDated ? layout.rulesOf(record).key : [];
        return file + JSON.stringify(key.length > 0 ? key.map((field) => row[field.name]) : Object.values(row));
      });
    }
  };
}

async function withHost(
  { step, settings }: Omit<ChosenStep, "host">,
  { partner }: Arrival,
  { db, keyring, siteFolder }: ReadContext,
  staging: Staging,
): Promise<ChosenStep> {
  const { layout } = settingsOf(partner);
  const find = (name: string): ReturnType<typeof findSavedState> =>
    findSavedState(db, keyring, { partner: partner.id, name });
  const stateName = `${layout}/${step.name}`;
  const savedState = await find(stateName);

  async function open(setting: string): Promise<Source | undefined> {
    const path = settings[setting];
    if (typeof path === "string") return fileSource(resolve(siteFolder, path));
    const name = step.companion?.setting === setting ? step.companion.layoutOf(layout) : layout;
    if (name === layout) return undefined;
    const read = await find(name);
    if (!read) throw new Refusal("NO_CONTROL_RECORD", `No ${name} file has come. Send it, and then this file again.`);
    return bufferSource(name, await readAll(read()));
  }
  return {
    step,
    settings,
    host: {
      open,
      write: (output) => staging.write(output),
      savedState: () => savedState?.(),
      saveState: (content) => staging.saveState(stateName, content),
    },
  };
}
