import type { Command } from "commander";
import { readSite } from "./on-site.js";
import { examples, EXIT, loadSite, printJson, printTable } from "./shared.js";

export function definePartnerOnboarding(partners: Command): void {
  partners
    .command("profile")
    .description("print a partner's Batch Profile: addresses, fingerprints, folders, encryption, contacts and times")
    .argument("<id>")
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock partner profile first-bank > first-bank.txt"))
    .action(async (id: string, options: { json?: boolean }, command: Command) => {
      const { profileOf } = await import("../site/onboarding/profile.js");
      const { describeSite, outlineOf } = await import("../site/onboarding/profile-outline.js");
      const site = await loadSite(command);
      const profile = await profileOf(site, site.partner(id));
      if (profile.login && !profile.hub.address)
        console.error("Warning: to give partners the hub's address, set sftp.publicAddress.");
      if (options.json) return printJson(profile);
      console.log(`Batch Profile: ${id}\n${describeSite(profile)}`);
      for (const { title, facts } of outlineOf(profile)) {
        console.log(`\n${title}`);
        printTable(
          facts.flatMap(([label, lines]) => lines.map((line, index) => [index === 0 ? `  ${label}` : "", line])),
        );
      }
    });

  partners
    .command("checklist")
    .description("show which steps of onboarding the hub has seen a partner take")
    .argument("<id>")
    .option("--json", "print JSON")
    .addHelpText("after", "\nExit status: 0 if every step is done, and 1 if not.")
    .addHelpText("after", examples("batchdock partner checklist first-bank"))
    .action(async (id: string, options: { json?: boolean }, command: Command) => {
      const { checklistOf } = await import("../site/onboarding/checklist.js");
      const { labelledTime } = await import("../system/labelled-time.js");
      const site = await loadSite(command);
      const steps = await readSite(command, (reader) => checklistOf(reader, site.partner(id)));
      const done = steps.filter(({ doneAt }) => doneAt).length;
      process.exitCode = done === steps.length ? EXIT.ok : EXIT.rejected;
      if (options.json) return printJson({ steps });
      const rows = steps.map(({ title, doneAt, fileId, detail }) => [
        title,
        doneAt ? labelledTime(doneAt, site.config.timeZone) : "to do",
        fileId ?? "",
        detail ?? "",
      ]);
      printTable([["STEP", "DONE", "FILE", "DETAIL"], ...rows]);
      console.log(`\n${done} of ${steps.length} done.`);
    });
}
