import { isError, perRecordOutcome, rejectedOutcome, shown, type Finding } from "../../../records/findings.js";
import type { Source } from "../../../system/bytes.js";
import { Refusal } from "../../../system/errors.js";
import type { Checked, CheckOptions } from "../../../contract/exchange.js";
import { settingsOf, type StateSettings } from "../settings.js";
import { MAINTENANCE_KINDS } from "./kinds.js";
import { isRejected, readMaintenanceFile, type MaintenanceFile } from "./read.js";

export function requireOwnClient({ header, headerLine }: MaintenanceFile, { clientNumber }: StateSettings): void {
  if (header.clientNumber === clientNumber) return;
  const message = `clientNumber (3-6) is ${shown(header.clientNumber)}, and this partner's is ${clientNumber}.`;
  throw new Refusal("WRONG_CLIENT", message, headerLine.number);
}

export async function checkMaintenanceFile(
  source: Source,
  tag: keyof typeof MAINTENANCE_KINDS,
  options: CheckOptions,
): Promise<Checked> {
  const kind = MAINTENANCE_KINDS[tag];
  const findings: Finding[] = [];
  let rejected = 0;
  const settings = settingsOf(options.sender?.partner);
  const file = await readMaintenanceFile(source, kind, { ...options, settings }, async (lines) => {
    for (const line of lines) {
      if (line.findings?.some(isError)) rejected++;
      if (line.findings) findings.push(...line.findings);
    }
    await options.onRecordFindings?.(findings.splice(0));
  });
  if (options.sender) requireOwnClient(file, settings);
  const { name } = kind.layout;
  if (!isRejected(file))
    return { ...perRecordOutcome(name, file.records, rejected), findings: [...file.quirks, ...findings] };
  return {
    ...rejectedOutcome(name, file.records),
    findings: [...file.quirks, ...file.errors.map(({ finding }) => finding)],
  };
}
