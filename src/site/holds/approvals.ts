// Who counts as another person, where a release needs two. docs/holds.md has the rules.
import type { Config } from "../../config/schema.js";
import type { Hold } from "../../store/holds.js";
import { UserError } from "../../system/errors.js";

/** The setting can raise the number for a file that is held already, and cannot lower it. */
export function approversOf(hold: Pick<Hold, "approvers"> | undefined, config: Config, partnerId: string): number {
  return Math.max(hold?.approvers ?? 1, config.partners.get(partnerId)?.hold?.approvers ?? 1);
}

/** Throws unless `actor` may be one of several approvers, after those that the file has. */
export function requireAnotherPerson({ fileId, approvals }: Hold, actor: string): void {
  const next = accountOf(actor);
  if (next.kind !== "user" && next.kind !== "token") {
    throw new UserError(
      `Releasing ${fileId} takes two different users, and the command line cannot prove who is typing. Approve it in the console or the API. batchdock refuse works here.`,
    );
  }
  for (const { kind, name } of approvals.map(({ by }) => accountOf(by))) {
    if (name === next.name) throw new UserError(`${name} has already approved ${fileId}. Another user must do so too.`);
    if (kind === "token" && next.kind === "token") {
      throw new UserError(
        `The token ${name} has approved ${fileId}. One person may have two tokens, so the other approval must come from a user in the console.`,
      );
    }
  }
}

/** For whoever tries to end a hold in another way. */
export function needsDecision(fileId: string): UserError {
  return new UserError(
    `The file ${fileId} is held, and stays on the list until it is released or refused. Use its page, batchdock release ${fileId}, or batchdock refuse ${fileId} --reason TEXT.`,
  );
}

function accountOf(actor: string): { kind: string; name: string } {
  const colon = actor.indexOf(":");
  return { kind: actor.slice(0, colon), name: actor.slice(colon + 1) };
}
