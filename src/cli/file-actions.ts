import type { Command } from "commander";
import type { FileRow } from "../store/tables.js";
import { UserError } from "../system/errors.js";
import { runAction, readSite, workOnSite } from "./on-site.js";
import { examples, EXIT } from "./shared.js";

export function defineFileActions(program: Command): void {
  program
    .command("replay")
    .description("process a failed or rejected file again, from the vault")
    .argument("<id>")
    .option("--force", "replay even if the partner has since sent the same content again")
    .addHelpText("after", examples("batchdock replay 3f9c2a71d04e8b65"))
    .action(async (id: string, { force }: { force?: boolean }, command: Command) => {
      await runAction(command, "replay", { id, force });
      await reportOn(command, id, (await workOnSite(command, { arrival: id })).faults);
    });

  program
    .command("release")
    .description("apply a held file")
    .argument("<id>")
    .option("--reason <text>", "why it may be applied, for the audit trail")
    .addHelpText("after", examples('batchdock release 3f9c2a71d04e8b65 --reason "The state confirmed the supplement"'))
    .action(async (id: string, { reason }: { reason?: string }, command: Command) => {
      await runAction(command, "release", { id, reason });
      const file = await reportOn(command, id, (await workOnSite(command, { arrival: id })).faults);
      const { verdictOf } = await import("../store/verdict.js");
      if (verdictOf(file) === "nothing-accepted") process.exitCode = EXIT.rejected;
    });

  program
    .command("refuse")
    .description("reject a held file, and tell its partner why")
    .argument("<id>")
    .requiredOption("--reason <text>", "why, for the partner and the audit trail")
    .addHelpText("after", examples('batchdock refuse 3f9c2a71d04e8b65 --reason "The March job ran twice"'))
    .action(async (id: string, { reason }: { reason: string }, command: Command) => {
      const { faults } = await runAction(command, "refuse", { id, reason });
      const { printFiles } = await import("./file-views.js");
      printFiles([await fileNamed(command, id)]);
      for (const fault of faults) console.error(fault);
    });

  program
    .command("resend")
    .description("deliver an output again, with the same name and content")
    .argument("<id>")
    .addHelpText("after", examples("batchdock resend 8d21c0b7a95e4f13"))
    .action(async (id: string, _options: object, command: Command) => {
      await reportOn(command, id, (await runAction(command, "resend", { id })).faults);
    });

  program
    .command("cancel")
    .description("cancel an undelivered output, or an arrival's undelivered marker")
    .argument("[id]")
    .option("--partner <id>", "cancel everything that is undelivered for this partner, instead of one file")
    .addHelpText("after", examples("batchdock cancel 8d21c0b7a95e4f13", "batchdock cancel --partner first-bank"))
    .action(async (id: string | undefined, { partner }: { partner?: string }, command: Command) => {
      if ((id === undefined) === (partner === undefined)) throw new UserError("Give either a file's id or --partner.");
      await runAction(command, "cancel", { id, partner });
      if (id === undefined || (await fileNamed(command, id)).status !== "delivered") return;
      console.error(`Too late to cancel: ${id} was already being sent, and has been delivered.`);
      process.exitCode = EXIT.couldNotRun;
    });

  program
    .command("dismiss")
    .description("sign off the problem of a file, or of an unconfirmed push that the partner received")
    .argument("<id>")
    .addHelpText("after", examples("batchdock dismiss 3f9c2a71d04e8b65"))
    .action(async (id: string, _options: object, command: Command) => {
      await runAction(command, "dismiss", { id });
    });
}

function fileNamed(command: Command, id: string): Promise<FileRow> {
  return readSite(command, ({ db }) =>
    db.selectFrom("files").selectAll().where("id", "=", id).executeTakeFirstOrThrow(),
  );
}

async function reportOn(command: Command, id: string, errors: string[]): Promise<FileRow> {
  const file = await fileNamed(command, id);
  const { printFiles } = await import("./file-views.js");
  printFiles([file]);
  if (file.status === "processed" || file.status === "delivered") return file;
  for (const error of errors) console.error(error);
  const { heldAhead } = await import("../store/holds.js");
  const ahead = await readSite(command, ({ db }) => heldAhead(db, file));
  if (ahead) console.error(`It waits behind ${ahead.id}, which is held.`);
  if (file.status === "held") console.error(`It is held. batchdock files ${id} says why.`);
  process.exitCode = file.status === "rejected" ? EXIT.rejected : EXIT.couldNotRun;
  return file;
}
