import type { CheckedRecord } from "../../../../records/layout/check-layout.js";
import { dayNumber } from "../../../../records/layout/date-formats.js";
import type { Parameters } from "../../../../records/layout/expression.js";
import { masked, type Finding } from "../../../../records/findings.js";
import { tableText } from "../../../../records/table/table-writer.js";
import { UserError } from "../../../../system/errors.js";
import type { StepRun, StepSetup, Summary } from "../step.js";
import { compareGroup } from "./compare-counts.js";
import { findTable } from "./find-table.js";
import type { ClassifySettings } from "./settings.js";
import { periodOf } from "./period.js";
import { readReportedCounts } from "./reported-counts.js";
import type { SubpopulationTable } from "./table.js";

type Run = StepRun<ClassifySettings>;
type Counts = Map<string, number>;
type Placement = { outcome: "classified"; subpopulation: string } | { outcome: "unclassified" | "refused" };

/** Passes the period to a layout whose rules use it. */
export async function parameters(setup: StepSetup<ClassifySettings>): Promise<Record<string, string>> {
  const table = await findTable(setup.layout, await setup.open("table"));
  const period = Object.entries(periodOf(setup.settings, table.period, setup.now));
  return Object.fromEntries(period.filter(([name]) => setup.layout.definition.parameters[name] === "date"));
}

export async function run(step: Run): Promise<Summary> {
  const table = await findTable(step.layout, await step.open("table"));
  const period = periodOf(step.settings, table.period, step.now);
  const reported = await reportedCounts(step, table);
  const days = Object.entries(period).map(([name, date]) => [name, dayNumber(date.replaceAll("-", ""))] as const);
  const { counts, unclassified, refused } = await classifyAll(step, table, new Map([...step.parameters, ...days]));

  const isWhole = unclassified === 0 && refused === 0;
  const summary = { passed: isWhole, ...period, subpopulations: Object.fromEntries(counts), unclassified };
  if (!reported) return summary;

  const compared = table.groups.filter(({ cells }) => cells.every(({ name }) => reported.has(name)));
  const results = compared.map((group) => [group.name, compareGroup(group, counts, reported)] as const);
  const notCompared = table.groups.filter((group) => !compared.includes(group)).map(({ name }) => name);
  if (notCompared.length > 0)
    await step.warn({ code: "NOT_COMPARED", message: `No count is reported for: ${notCompared.join("; ")}.` });
  const passed = isWhole && results.every(([, result]) => result.passed);
  return { ...summary, passed, groups: Object.fromEntries(results), notCompared };
}

async function reportedCounts(step: Run, { groups }: SubpopulationTable): Promise<Counts | undefined> {
  const source = await step.open("reported");
  if (!source) return undefined;
  const warnings: Finding[] = [];
  const warn = (finding: Finding): void => void warnings.push(finding);
  const counts = await readReportedCounts(source, groups, { maxRecordBytes: step.maxRecordBytes, warn });
  for (const warning of warnings) await step.warn({ ...warning, file: source.name });
  return counts;
}

/** Counts the records as it writes a row for each. */
async function classifyAll(
  step: Run,
  table: SubpopulationTable,
  known: Parameters,
): Promise<{ counts: Counts; unclassified: number; refused: number }> {
  const counts = new Map(table.names.map((name) => [name, 0]));
  const outcomes = { classified: 0, unclassified: 0, refused: 0 };
  const { identifiedBy } = table;

  async function* rows(): AsyncGenerator<object[]> {
    for await (const batch of step.records()) {
      const written: object[] = [];
      for (const checked of batch) {
        const placement = place(checked, table, known);
        outcomes[placement.outcome]++;
        if (placement.outcome === "classified")
          counts.set(placement.subpopulation, (counts.get(placement.subpopulation) ?? 0) + 1);
        else if (placement.outcome === "unclassified") await step.warn(unclassifiedFinding(checked, table, known));
        // A rejected record may have shifted columns, which could put an SSN here.
        const id = identifiedBy && (checked.row[identifiedBy] ?? "");
        written.push({ line: checked.line, id: id && !checked.accepted ? masked(id) : id, ...placement });
      }
      yield written;
    }
  }

  await step.write({
    name: "subpopulations.csv",
    format: "csv",
    content: tableText(rows(), "csv", ["line", ...(identifiedBy ? ["id"] : []), "outcome", "subpopulation"]),
    records: () => outcomes.classified + outcomes.unclassified + outcomes.refused,
  });
  return { counts, ...outcomes };
}

function place({ accepted, row, line }: CheckedRecord, table: SubpopulationTable, known: Parameters): Placement {
  if (!accepted) return { outcome: "refused" };
  const [subpopulation, other] = table.fitting(row, known);
  if (subpopulation === undefined) return { outcome: "unclassified" };
  if (other === undefined) return { outcome: "classified", subpopulation };
  const fact = `The record on line ${line} fits both ${subpopulation} and ${other}.`;
  throw new UserError(`${table.fileName}  ${fact} Add a condition that tells them apart.`);
}

function unclassifiedFinding(
  { row, line }: CheckedRecord,
  table: SubpopulationTable,
  known: Parameters,
): Omit<Finding, "severity"> {
  const { name, unmet } = table.nearest(row, known);
  const message = `The record fits no subpopulation. The nearest is ${name}, which needs: ${unmet.join("; ")}.`;
  return { code: "NO_SUBPOPULATION", line, message };
}
