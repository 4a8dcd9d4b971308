// Who counts as another person, where a release needs two. docs/holds.md has the rules.
import type { Config } from "../../config/schema.js";
import type { Hold } from "../../store/holds.js";
import { UserError } from "../../system/errors.js";
import { parseSignOnActor } from "../accounts/sign-on.js";

/** The setting can raise the number for a file that is held already, and cannot lower it. */
export function approversOf(hold: Pick<Hold, "approvers"> | undefined, config: Config, partnerId: string): number {
  return Math.max(hold?.approvers ?? 1, config.partners.get(partnerId)?.hold?.approvers ?? 1);
}

/** Throws unless `actor` may be one of several approvers, after those that the file has. */
export function requireAnotherPerson({ fileId, approvals }: Hold, actor: string): void {
  const next = accountOf(actor);
  if (!["user", "sso", "token"].includes(next.kind)) {
    throw new UserError(
      `Releasing ${fileId} takes two different users, and the command line cannot prove who is typing. Approve it in the console or the API. batchdock refuse works here.`,
    );
  }
  for (const earlier of approvals.map(({ by }) => accountOf(by))) {
    const { kind, name } = earlier;
    if (isSamePerson(earlier, next))
      throw new UserError(`${name} has already approved ${fileId}. Another user must do so too.`);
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

interface Account {
  kind: string;
  name: string;
  /** Of a user of single sign-on. It stays when their name changes. */
  id?: string;
}

function accountOf(actor: string): Account {
  const signedOn = parseSignOnActor(actor);
  if (signedOn) return { kind: "sso", name: signedOn.person.toLowerCase(), id: signedOn.id };
  const colon = actor.indexOf(":");
  return { kind: actor.slice(0, colon), name: actor.slice(colon + 1) };
}

function isSamePerson(one: Account, other: Account): boolean {
  if (one.name === other.name) return true;
  if (one.id && other.id) return one.id === other.id;
  // The provider's ana@agency.example is taken to own the local account ana.
  return Boolean(one.id ?? other.id) && one.name.split("@")[0] === other.name.split("@")[0];
}
