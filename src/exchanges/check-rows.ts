import { isError, perRecordOutcome, type Finding } from "../records/findings.js";
import type { Checked } from "../contract/exchange.js";

/** A format's `check` for a back-office file with independent rows. `warn` takes findings about the file itself. */
export async function checkRows(
  format: string,
  read: (warn: (finding: Finding) => void) => AsyncIterable<{ findings: Finding[] }>,
): Promise<Checked> {
  const findings: Finding[] = [];
  let [records, rejected] = [0, 0];
  for await (const row of read((finding) => findings.push(finding))) {
    findings.push(...row.findings);
    records++;
    if (row.findings.some(isError)) rejected++;
  }
  return { ...perRecordOutcome(format, records, rejected), findings };
}
