import { Option, type Command } from "commander";
import { UserError } from "../system/errors.js";
import type { AuditEvent } from "../operations/audit-trail.js";
import { defineAuditVerify } from "./audit-verify.js";
import { readSite } from "./on-site.js";
import { calendarDay, examples, loadSiteToRead, writeOutput } from "./shared.js";

interface AuditOptions {
  since?: string;
  until?: string;
  partner?: string;
  to: "jsonl" | "csv";
  output?: string;
}

export function defineAudit(program: Command): void {
  const example = examples("batchdock audit export --since 2026-03-01 --until 2026-03-31 --to csv -o march.csv");
  const audit = program
    .command("audit")
    .description("export or verify the record of log-ins, transfers, files and operators' actions")
    .addHelpText("after", example);
  audit
    .command("export", { isDefault: true })
    .description("write the audit trail as JSON Lines or CSV")
    .option("--since <date>", "the first day to include, in UTC", calendarDay)
    .option("--until <date>", "the last day to include, in UTC", calendarDay)
    .option("--partner <id>", "only this partner's log-ins, transfers and files")
    .addOption(new Option("--to <form>", "the output format").choices(["jsonl", "csv"]).default("jsonl"))
    .option("-o, --output <file>", "where to write (default: standard output)")
    .addHelpText("after", example)
    .action(async ({ since = "19000101", until = "99981231", partner, to, output }: AuditOptions, command: Command) => {
      const { DateTime } = await import("luxon");
      const { tableText } = await import("../records/table/table-writer.js");
      const { toDbTime } = await import("../system/clock.js");
      const { AUDIT_COLUMNS, auditTrail } = await import("../operations/audit-trail.js");
      const { recordNotedChanges } = await import("../site/audit/record-changes.js");
      const site = await loadSiteToRead(command);
      const { paths, config } = site;
      if (since > until) throw new UserError("--since is after --until.");
      if (partner && !config.partners.has(partner)) console.error(`Warning: ${partner} is not a configured partner.`);
      const dayStart = (day: string, days = 0): string =>
        toDbTime(DateTime.fromISO(day, { zone: "utc" }).plus({ days }));
      await readSite(command, async ({ db }) => {
        await recordNotedChanges(db, site);
        async function* batches(): AsyncGenerator<AuditEvent[]> {
          let batch: AuditEvent[] = [];
          for await (const event of auditTrail(db, paths, { since: dayStart(since), until: dayStart(until, 1) })) {
            if (partner && event.partner !== partner) continue;
            if (batch.push(event) < 1000) continue;
            yield batch;
            batch = [];
          }
          yield batch;
        }
        await writeOutput(output, tableText(batches(), to, [...AUDIT_COLUMNS]));
      });
    });
  defineAuditVerify(audit);
}
