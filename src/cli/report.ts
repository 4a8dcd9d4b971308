import type { Command } from "commander";
import { readSite } from "./on-site.js";
import { calendarDay, examples, printJson } from "./shared.js";

export function defineReport(program: Command): void {
  program
    .command("report")
    .description("show a day's problems, files, dollars and totals, as the job daily-report mails them")
    .option("--day <date>", "the day, in the site's time zone (default: today so far)", calendarDay)
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock report", "batchdock report --day 2026-03-02 --json"))
    .action(async ({ day, json }: { day?: string; json?: boolean }, command: Command) => {
      const { dailyReport, dayNamed } = await import("../site/report/daily-report.js");
      const report = await readSite(command, (reader) => dailyReport(reader, dayNamed(reader, day)));
      if (json) return printJson(report);
      const { outlineOf } = await import("../site/report/outline.js");
      const { reportText } = await import("../site/report/text.js");
      console.log(reportText(outlineOf(report)));
    });
}
