import type { Keys } from "../config/keys.js";
import type { Config } from "../config/schema.js";
import { problemWithKey } from "../contract/lasting-problems.js";
import type { ProblemContext } from "../contract/problem-events.js";
import { clearProblem, setProblems, type NewProblem } from "../contract/problems.js";
import { isFirstTime } from "../store/first-time.js";
import { lockPipeline } from "../store/locks.js";
import { describeExpiry, pgpInventory, WARNING_DAYS, withDaysLeft, type PgpKeyInfo } from "./pgp-inventory.js";

export const KEY_PROBLEMS = "key/";

const DAYS_LEFT_TO_WARN_AT = [0, 1, 7, 14, WARNING_DAYS];

export interface HeldKeys {
  keys: PgpKeyInfo[];
  unreadable: NewProblem[];
}

export async function readKeys(config: Config, keys: Keys): Promise<HeldKeys> {
  const unreadable: NewProblem[] = [];
  const onError = (cause: string, partner: string): void =>
    void unreadable.push({
      key: `${KEY_PROBLEMS}unreadable/${partner}`,
      kind: "configuration",
      severity: "error",
      partner,
      subject: "a PGP key cannot be read",
      summary: `The PGP key of ${partner} cannot be read`,
      cause,
      nextStep: `Put a usable key in that file. Files for ${partner} wait until then.`,
    });
  return { keys: await pgpInventory(config, keys, onError), unreadable };
}

export function keyProblems(held: HeldKeys): NewProblem[] {
  return [...held.unreadable, ...endingKeys(held).map(expiryProblem)];
}

export async function setKeyProblems(context: ProblemContext, held: HeldKeys): Promise<void> {
  const { db } = context;
  await lockPipeline(db);
  for (const key of endingKeys(held)) {
    const problem = expiryProblem(key);
    const stored = await problemWithKey(db, problem.key);
    // Signing off the warning does not sign off the expiry.
    const isWorse = Boolean(stored?.closed_at) && stored?.severity === "warning" && problem.severity === "error";
    if (isWorse) await clearProblem(context, problem.key, "The key has expired.");
    // The mail that opens the problem serves as this stage's reminder.
    if (!stored || isWorse) await isFirstTime(db, `${reminderOf(key) ?? ""}/operators`);
  }
  await setProblems(context, KEY_PROBLEMS, keyProblems(held), "The key was replaced or removed.");
}

/** Names the reminder that is due for a key, if one is. */
export function reminderOf({ partner, fingerprint, expires, daysLeft }: PgpKeyInfo): string | undefined {
  const stage = DAYS_LEFT_TO_WARN_AT.find((days) => daysLeft <= days);
  return stage === undefined
    ? undefined
    : ["key-expiry", partner?.id, fingerprint, expires?.getTime(), stage].join("/");
}

/** Of the hub's keys only the one that lasts longest counts, since it replaces the others. */
function endingKeys(held: HeldKeys): PgpKeyInfo[] {
  const keys = held.keys.map(withDaysLeft);
  const last = keys.findLast(
    (key) => !key.partner && keys.every((other) => other.partner ?? other.daysLeft <= key.daysLeft),
  );
  return keys.filter((key) => (key.partner ?? key === last) && key.daysLeft <= WARNING_DAYS);
}

export function expiryProblem(key: PgpKeyInfo): NewProblem & { subject: string } {
  const { partner, file, fingerprint, daysLeft } = key;
  const [owner, expiry] = [partner?.id ?? "the hub", describeExpiry(key)];
  return {
    key: KEY_PROBLEMS + (partner ? `partner/${partner.id}` : "hub"),
    kind: "key-expiry",
    severity: daysLeft > 0 ? "warning" : "error",
    partner: partner?.id,
    subject: `a PGP key of ${owner} ${expiry}`,
    summary: `A PGP key of ${owner} ${expiry}`,
    cause: `The key ${fingerprint} in ${file} ${expiry}.`,
    nextStep: partner
      ? `Files for ${partner.id} wait while its key is expired. Ask for a new one, and put it in that file.`
      : "Partners cannot encrypt to an expired key. Make a new one with batchdock key rotate pgp, and give it to the partners. Leave this one in pgpKeys, for the files in the vault.",
  };
}
