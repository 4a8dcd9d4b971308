import type { Layout } from "../../../../records/layout/layout.js";
import type { Row } from "../../../../records/layout/record-layout.js";
import { recordsOutput, type LayoutRow } from "../../records-output.js";
import { ByKey, type NewRow } from "../by-key.js";
import type { StepRun, Summary } from "../step.js";
import type { MergeSettings } from "./settings.js";

export async function run(step: StepRun<MergeSettings>): Promise<Summary> {
  const { layout, settings } = step;
  const byKey = new ByKey(step);
  const { packer } = byKey;
  const master = step.spool<string>();
  const counts = { added: 0, changed: 0, unchanged: 0, deleted: 0, inMaster: 0 };
  async function* extract(): AsyncGenerator<NewRow[]> {
    for await (const batch of step.accepted()) yield batch.map((read) => ({ ...read, accepted: true }));
  }

  for await (const groups of byKey.groups(await step.open("master"), extract())) {
    const lines = groups.flatMap(({ earlier, now }) => {
      const merged = now.reduce<LayoutRow | undefined>(
        (old, next) =>
          layout.rulesOf(next.record).deletes?.(next.row, step.parameters) === true
            ? undefined
            : applied(layout, old, next),
        earlier,
      );
      if (earlier && !merged) counts.deleted++;
      if (!merged) return [];
      const line = packer.pack(merged);
      if (now.length > 0) counts[!earlier ? "added" : line === packer.pack(earlier) ? "unchanged" : "changed"]++;
      return [line];
    });
    counts.inMaster += lines.length;
    await master.add(lines);
  }

  await byKey.saveState(() => master.batches());
  if (settings.form !== "none")
    await step.write(recordsOutput("master", layout, settings.form, () => packer.framed(step.ends, master.batches())));
  return counts;
}

/** If there is no old value to keep, the keep mark stays, and means "unknown". */
function applied(layout: Layout, old: LayoutRow | undefined, { record, row }: LayoutRow): LayoutRow {
  const { keep, clear } = layout.definition.merge ?? {};
  const merged: Row = {};
  for (const { name } of record.fields) {
    const value = row[name] ?? "";
    const keeps = keep !== undefined && (keep === "" ? value === "" : value.startsWith(keep));
    merged[name] = keeps ? (old?.row[name] ?? value) : clear && value.startsWith(clear) ? "" : value;
  }
  return { record, row: merged };
}
