import type { Command } from "commander";
import { UserError } from "../../system/errors.js";
import { runAction } from "../on-site.js";
import { examples } from "../shared.js";

export function defineChanges(e4641: Command): void {
  e4641
    .command("cancel")
    .description("cancel requests: a queued one is never sent, and a response to a sent one is ignored")
    .argument("<institution>")
    .argument("<request-id...>")
    .addHelpText("after", examples("batchdock e4641 cancel first-bank 500001"))
    .action(async (institution: string, ids: string[], _options: object, command: Command) => {
      await runAction(command, "e4641-cancel", { institution, ids });
    });

  e4641
    .command("retransmit")
    .description('send requests again in the next request file, with retransmit="Y"')
    .argument("<institution>")
    .argument("[request-id...]")
    .option("--unanswered", "every request that the institution has been sent and has not answered")
    .addHelpText(
      "after",
      examples(
        "batchdock e4641 retransmit first-bank 500001 500002",
        "batchdock e4641 retransmit first-bank --unanswered",
      ),
    )
    .action(
      async (
        institution: string,
        ids: string[],
        { unanswered = false }: { unanswered?: boolean },
        command: Command,
      ) => {
        if (unanswered === ids.length > 0) throw new UserError("Give either request ids or --unanswered.");
        await runAction(command, "e4641-retransmit", { institution, ids, unanswered });
      },
    );
}
