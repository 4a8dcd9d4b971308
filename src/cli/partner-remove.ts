import type { Command } from "commander";
import type { OpenItem } from "../contract/leaving.js";
import type { RunReport, Work } from "../pipeline/control.js";
import { applyInDaemon, localActor, readSite, runAction, workOnSite } from "./on-site.js";
import { examples, loadSite } from "./shared.js";

interface RemoveOptions {
  force?: boolean;
  dryRun?: boolean;
  json?: boolean;
}

export function definePartnerRemoval(partners: Command): void {
  partners
    .command("remove")
    .description("show what is still open for a partner, and remove it; its history is kept for staff")
    .argument("<id>", "a partner's id, or a retired name whose work is still open")
    .option("--force", "remove it even if work is unfinished, and give that work up")
    .option("--dry-run", "only show what is open")
    .option("--json", "print JSON")
    .addHelpText("after", "\nExit status: 1 if work is unfinished and --force was not given.")
    .addHelpText(
      "after",
      examples("batchdock partner remove first-bank --dry-run", "batchdock partner remove first-bank"),
    )
    .action(async (id: string, { force = false, dryRun, json }: RemoveOptions, command: Command) => {
      const site = await loadSite(command);
      const { openItemsOf } = await import("../site/owners/open-items.js");
      const { removePartner } = await import("../site/owners/remove.js");
      // Every node first ends the partner's sessions.
      const retire = async (work: Work): Promise<RunReport> => {
        await applyInDaemon(await loadSite(command));
        return workOnSite(command, work);
      };
      await readSite(command, async (reader) => {
        const open = await openItemsOf(reader, site.paths, id);
        if (!json) console.log(describeOpen(id, open));
        const isRefused = !force && open.some(({ isUnfinished }) => isUnfinished);
        const removed = !dryRun && !isRefused;
        const message = removed
          ? await removePartner(reader, site, { id, actor: localActor(), force }, retire)
          : undefined;
        if (json) console.log(JSON.stringify({ removed, open, message }, null, 2));
        else if (message) console.log(message);
        if (!isRefused) return;
        if (!dryRun) console.error(`${id} was not removed. Finish what is unfinished, or give it up with --force.`);
        process.exitCode = 1;
      });
    });

  partners
    .command("retired")
    .description("list the former partners, and those that have only left the configuration")
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock partner retired"))
    .action(async ({ json }: { json?: boolean }, command: Command) => {
      const { allOwners, idOfName } = await import("../store/owners.js");
      const former = (await readSite(command, ({ db }) => allOwners(db)))
        .filter(({ state }) => state !== "present" && state !== "vacant")
        .map(({ name, exchange, until }) => ({ name, id: idOfName(name), exchange, retiredAt: until }));
      if (json) console.log(JSON.stringify(former, null, 2));
      else if (former.length === 0) console.log("No partner has left.");
      else {
        for (const { name, exchange, retiredAt } of former) {
          const state = retiredAt ? `retired at ${retiredAt}` : "not in the configuration, and may come back";
          console.log(`${name} (${exchange ?? "exchange unknown"}): ${state}`);
        }
      }
    });

  partners
    .command("reclaim")
    .description("say that an id's entry is the same partner as before, although its keys differ")
    .argument("<name>", "the retired name, or an id that is about to be added again")
    .addHelpText("after", examples("batchdock partner reclaim first-bank~1"))
    .action(async (name: string, _options: object, command: Command) => {
      await runAction(command, "reclaim-partner", { name });
      await workOnSite(command, "owners");
    });
}

function describeOpen(id: string, items: OpenItem[]): string {
  if (items.length === 0) return `Nothing is open for ${id}.`;
  const section = (title: string, isUnfinished: boolean): string[] => {
    const lines = items
      .filter((item) => item.isUnfinished === isUnfinished)
      .map(({ what, effect }) => `  ${what}. ${effect}`);
    return lines.length > 0 ? [title, ...lines] : [];
  };
  return [...section(`Unfinished for ${id}:`, true), ...section(`Affected by removing ${id}:`, false)].join("\n");
}

/** For a command that has added a partner, or writes to its mailbox: the id's former owner must be gone first. */
export async function settleOwner(command: Command, id: string): Promise<void> {
  const site = await loadSite(command);
  const { findClaimants } = await import("../site/owners/claimants.js");
  // These commands work while the database is away, and the hub settles it before it serves the partner.
  const claimants = await readSite(command, ({ db }) => findClaimants(db, site)).catch(() => []);
  if (claimants.some(({ partner, isContested }) => partner.id === id && isContested))
    await workOnSite(command, "owners");
}
