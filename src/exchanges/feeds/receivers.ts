import { readdir } from "node:fs/promises";
import { SitePaths } from "../../config/paths.js";
import type { Config, Partner } from "../../config/schema.js";
import type { Output } from "../../contract/commit.js";
import type { ReadContext } from "../../contract/exchange.js";
import { findOwner } from "../../store/owners.js";
import { RetryableError } from "../../system/errors.js";
import { routesOf, type Route } from "./routes.js";

/** Those of `deliverTo`, and those that its steps name. */
export function receiversOf({ deliverTo, steps }: Route): string[] {
  return [...new Set([...deliverTo, ...steps.flatMap(({ step, settings }) => step.receivers?.(settings) ?? [])])];
}

/** Feeds may deliver to each other, so a receiver can be added after its sender. Until then the files wait. */
export function missingReceivers(sender: Partner, config: Config): string[] {
  const ids = [...new Set(routesOf(sender).flatMap(receiversOf))];
  return ids.filter((id) => id !== sender.id && config.partners.get(id)?.exchange !== "feed");
}

/** A step's replies go to the sender, and so do its other files if the route has no `deliverTo`. */
export function stepsAnswerSender({ steps, deliverTo }: Route): boolean {
  return steps.some(({ step }) => step.replies === true || deliverTo.length === 0);
}

export function getsOutputs(sender: Partner, { partners }: Config): boolean {
  const answers = (route: Route): boolean => route.acknowledge || stepsAnswerSender(route);
  const feeds = [...partners.values()].filter(({ exchange }) => exchange === "feed");
  return routesOf(sender).some(answers) || feeds.flatMap(routesOf).flatMap(receiversOf).includes(sender.id);
}

/** It may be meant, as for a drop box that staff download from. More often a setting was forgotten. */
export function undeliveredWarnings(sender: Partner): string[] {
  return routesOf(sender)
    .filter(({ layout, deliverTo }) => !layout && deliverTo.length === 0)
    .map(({ match }) =>
      match.length === 0
        ? `${sender.id} has no layout, deliverTo or routes, so its files are only kept. A partner that only fetches has the role receiver.`
        : `The route ${match.join(", ")} of ${sender.id} has no layout or deliverTo, so its files are only kept.`,
    );
}

export async function receiverNamed(id: string, context: ReadContext): Promise<Output["partner"]> {
  const partner = context.config.partners.get(id);
  if (partner?.exchange === "feed") return partner;
  // A removed receiver's output waits in the outbox, so it does not block the sender or other receivers.
  if (!partner && (await wasPartner(id, context))) return { id, exchange: "feed" };
  throw new RetryableError(`A feed delivers to "${id}", and no feed partner has that id.`);
}

/** An id that was never a partner's may be a typing mistake. */
async function wasPartner(id: string, { db, siteFolder }: ReadContext): Promise<boolean> {
  const mailboxes = await readdir(new SitePaths(siteFolder).mailboxes);
  const file = await db.selectFrom("files").select("id").where("partner", "=", id).limit(1).executeTakeFirst();
  return mailboxes.includes(id) || file !== undefined || (await findOwner(db, id)) !== undefined;
}
