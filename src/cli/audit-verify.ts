import { readFile } from "node:fs/promises";
import type { Command } from "commander";
import type { Verification } from "../operations/audit-verify.js";
import { aboutFile } from "../system/errors.js";
import { plural, printable } from "../system/text.js";
import { readSite } from "./on-site.js";
import { examples, EXIT, loadSiteToRead, printJson } from "./shared.js";

export function defineAuditVerify(audit: Command): void {
  audit
    .command("verify")
    .description("check that no line of the audit trail or the access log was changed, removed or added")
    .option("--against <file>", "also check the heads that an earlier run printed with --json")
    .option("--json", "print JSON, with the head of every chain")
    .addHelpText("after", examples("batchdock audit verify --against yesterday.json --json > today.json"))
    .action(async ({ against, json }: { against?: string; json?: boolean }, command: Command) => {
      const { savedHeads, verifyAudit } = await import("../operations/audit-verify.js");
      const { nodesUp } = await import("../pipeline/cluster/nodes-up.js");
      const { decodeText } = await import("../records/encodings.js");
      const { sealOlderRecords } = await import("../site/audit/seal-older.js");
      const { checkSiteKey } = await import("../store/store.js");
      const saved =
        against === undefined ? {} : savedHeads(decodeText(await aboutFile(against, () => readFile(against))), against);
      const site = await loadSiteToRead(command);
      const result = await readSite(command, async ({ db }) => {
        // With another key, every line would look changed.
        await checkSiteKey(db, site.keyring);
        await sealOlderRecords(db, site, () => nodesUp(db));
        return verifyAudit(db, site, saved);
      });
      if (json) printJson(result);
      else for (const line of linesOf(result)) console.log(printable(line));
      if (!result.isIntact) process.exitCode = EXIT.rejected;
    });
}

function* linesOf({
  faults,
  faultCount,
  notes,
  entries,
  accessLines,
  accessLogs,
  heads,
}: Verification): Generator<string> {
  for (const { place, message } of faults) yield `${place}  ${message}`;
  if (faultCount > faults.length) yield `There are ${faultCount - faults.length} more.`;
  for (const note of notes) yield `Note: ${note}`;
  const checked = `${plural(entries, "audit record")}, and ${plural(accessLines, "line")} in ${plural(accessLogs, "access log")}`;
  yield faultCount > 0 ? `NOT INTACT: ${plural(faultCount, "fault")} in ${checked}.` : `Intact: ${checked}.`;
  if (faultCount === 0 && heads.audit?.position) yield `Head: entry ${heads.audit.position}, ${heads.audit.chain}`;
}
