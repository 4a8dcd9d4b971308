import type { Command } from "commander";
import { workOnSite } from "./on-site.js";
import { examples, EXIT } from "./shared.js";

const WITHOUT_FILES: Record<string, string | undefined> = {
  sweep: "Nothing was waiting.",
  pull: "Nothing was fetched.",
  retention: "Done. batchdock audit shows what was removed.",
};

export function defineRun(program: Command): void {
  program
    .command("run")
    .description("run a job now and publish its outputs, whether or not the daemon is running")
    .argument(
      "<job>",
      "sweep (process everything that is waiting), pull (fetch from the partners' servers first), or an exchange's job such as e4641-requests or edits-logs",
    )
    .addHelpText("after", examples("batchdock run sweep", "batchdock run e4641-requests"))
    .action(async (job: string, _options: object, command: Command) => {
      const { isIntakeJob, jobNamed } = await import("../site/jobs.js");
      if (!isIntakeJob(job)) jobNamed(job);
      const report = await workOnSite(command, job);
      const { printFiles } = await import("./file-views.js");
      if (report.files.length > 0) printFiles(report.files);
      else if (report.message) console.log(report.message);
      else console.log(WITHOUT_FILES[job] ?? "Nothing was due.");
      const isOwn = (fault: string): boolean => !report.otherFaults?.includes(fault);
      for (const fault of report.faults) console.error(isOwn(fault) ? fault : `Not part of this job: ${fault}`);
      if (report.faults.some(isOwn) || report.files.some(({ status }) => status === "failed"))
        process.exitCode = EXIT.couldNotRun;
    });
}
