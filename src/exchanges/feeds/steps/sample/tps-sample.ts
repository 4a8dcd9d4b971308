// The Tax Performance System: one sample from one universe.
import { tableText } from "../../../../records/table/table-writer.js";
import { writeRecords, type Entry } from "../../../../records/layout/write-records.js";
import { plural } from "../../../../system/text.js";
import type { StepRun, Summary } from "../step.js";
import type { Control } from "./control-record.js";
import { impliedFraction } from "./fractions.js";
import type { SampleSettings } from "./programs.js";
import { tpsSelection, type Draw } from "./tps-selection.js";
import { acceptancePlan, type AcceptancePlan } from "./tps-sizes.js";
import { pullRecords } from "./tps-universe.js";

const SELECTED = "2";
const ACCEPTANCE_SAMPLES = ["A1", "A2"];

export async function sampleTps(
  run: StepRun<SampleSettings>,
  control: Control,
  { hasUniverse }: { hasUniverse: boolean },
): Promise<Summary> {
  const [population, wanted] = [Number(control.text("recordCount")), Number(control.text("sampleSize"))];
  const random = impliedFraction(control.text("randomNumber"));
  const { method, picks } = tpsSelection(population, wanted, random, run.settings.balanced);
  const selected = picks.map(({ recordNumber }) => recordNumber);

  const pulled = hasUniverse ? await pullRecords(run, control, selected) : [];
  if (hasUniverse) {
    const hits = pulled.map(({ record, row }) => ({ record, row: { ...row, selectedFlag: SELECTED } }));
    const content = writeRecords(run.layout, () => [hits]);
    await run.write({ name: "hits.dat", format: run.layout.name, content, records: hits.length });
  }
  await writeReport(run, control, picks, pulled);

  const sampleType = control.text("sampleType");
  const plan = acceptancePlan(population);
  const advice = sizeAdvice(population, wanted, sampleType, plan);
  if (advice) await run.warn({ code: "SAMPLE_SIZE", message: advice });
  const replaced = picks.filter(({ replaces }) => replaces !== undefined);
  if (replaced.length > 0) {
    const message = `The formula gave ${plural(replaced.length, "number")} outside the universe or already drawn. The next unused record stands for each, as selected.csv shows.`;
    await run.warn({ code: "CASE_REPLACED", message });
  }
  const isAsPlanned = ACCEPTANCE_SAMPLES.includes(sampleType) && plan?.size === picks.length;
  return { sampleType, population, method, selected, replaced, ...(isAsPlanned && { maxErrors: plan.maxErrors }) };
}

function sizeAdvice(population: number, wanted: number, sampleType: string, plan?: AcceptancePlan): string | undefined {
  const universe = `a universe of ${population}`;
  if (wanted > population) return `The control record asks for ${wanted} cases from ${universe}, which is taken whole.`;
  if (!ACCEPTANCE_SAMPLES.includes(sampleType) || plan?.size === wanted) return undefined;
  return plan
    ? `The control record asks for ${plural(wanted, "case")}. The handbook's acceptance sample of ${universe} has ${plan.size}.`
    : `The handbook calls for no review of ${universe}.`;
}

/** The reviewer's list, with all that the handbook requires of it. */
async function writeReport(run: StepRun<unknown>, control: Control, picks: Draw[], pulled: Entry[]): Promise<void> {
  const ofControl = ["recordType", "transactionType", "sampleType"];
  const ofRecord = pulled.length > 0 ? ["sequenceNumber", "employerId"] : [];
  const sample = Object.fromEntries(ofControl.map((name) => [name, control.text(name)]));
  const rows = picks.map((pick, index) => ({ ...pulled[index]?.row, ...sample, ...pick, case: index + 1 }));
  const content = tableText([rows], "csv", ["case", "recordNumber", "replaces", ...ofRecord, ...ofControl]);
  await run.write({ name: "selected.csv", format: "csv", content, records: rows.length });
}
