import { isError, judged, rejectedWhole, type Finding } from "../../../records/findings.js";
import type { Source } from "../../../system/bytes.js";
import type { Checked, CheckOptions } from "../../exchange.js";
import { settingsOf } from "../settings.js";
import { MAINTENANCE_KINDS } from "./kinds.js";
import { isRejected, readMaintenanceFile } from "./read.js";

export async function checkMaintenanceFile(
  source: Source,
  tag: keyof typeof MAINTENANCE_KINDS,
  options: CheckOptions,
): Promise<Checked> {
  const kind = MAINTENANCE_KINDS[tag];
  const findings: Finding[] = [];
  let rejected = 0;
  const file = await readMaintenanceFile(source, kind, { ...options, settings: settingsOf() }, (lines) => {
    for (const line of lines) {
      if (line.findings?.some(isError)) rejected++;
      if (line.findings) findings.push(...line.findings);
    }
  });
  const { name } = kind.layout;
  if (!isRejected(file)) return { ...judged(name, file.records, rejected), findings: [...file.quirks, ...findings] };
  return {
    ...rejectedWhole(name, file.records),
    findings: [...file.quirks, ...file.faults.map(({ finding }) => finding)],
  };
}
