import type { Command } from "commander";
import { printFiles } from "./file-views.js";
import { act, readSite, workOnSite } from "./on-site.js";
import { examples, EXIT } from "./shared.js";

export function defineRedo(program: Command): void {
  program
    .command("replay")
    .description("process a failed or rejected file again, from the vault")
    .argument("<id>")
    .option("--force", "although the partner has sent the same content again")
    .addHelpText("after", examples("batchdock replay 3f9c2a71d04e8b65"))
    .action(async (id: string, { force }: { force?: boolean }, command: Command) => {
      await act(command, "replay", { id, force });
      await reportOn(command, id, (await workOnSite(command, "sweep")).faults);
    });

  program
    .command("resend")
    .description("deliver an output again, with the same name and content")
    .argument("<id>")
    .addHelpText("after", examples("batchdock resend 8d21c0b7a95e4f13"))
    .action(async (id: string, _options: object, command: Command) => {
      await reportOn(command, id, (await act(command, "resend", { id })).faults);
    });

  program
    .command("dismiss")
    .description("stop showing a failed file as a trouble, where the partner has sent it again")
    .argument("<id>")
    .addHelpText("after", examples("batchdock dismiss 3f9c2a71d04e8b65"))
    .action(async (id: string, _options: object, command: Command) => {
      await act(command, "dismiss", { id });
    });
}

async function reportOn(command: Command, id: string, faults: string[]): Promise<void> {
  const file = await readSite(command, ({ db }) =>
    db.selectFrom("files").selectAll().where("id", "=", id).executeTakeFirstOrThrow(),
  );
  printFiles([file]);
  if (file.status === "processed" || file.status === "delivered") return;
  for (const fault of faults) console.error(fault);
  process.exitCode = file.status === "rejected" ? EXIT.rejected : EXIT.couldNotRun;
}
