import type { Commit } from "../contract/commit.js";
import { raiseProblem } from "../contract/lasting-problems.js";
import { isFirstTime } from "../store/first-time.js";
import { expiryProblem, readKeys, reminderOf, setKeyProblems } from "./key-problems.js";
import { remindOfOldKeys } from "./partner-keys/still-in-use.js";
import { describeExpiry } from "./pgp-inventory.js";

export async function warnOfExpiringKeys(commit: Commit): Promise<void> {
  const held = await readKeys(commit.config, commit.keys);
  for (const problem of held.unreadable) await raiseProblem(commit, problem, true);
  await setKeyProblems(commit, held);
  await remindOfOldKeys(commit);
  for (const key of held.keys) {
    const { partner, fingerprint } = key;
    const reminder = reminderOf(key);
    if (!reminder || !(await isFirstTime(commit.db, reminder))) continue;

    const expiry = describeExpiry(key);
    const { subject, cause, nextStep } = expiryProblem(key);
    if (await isFirstTime(commit.db, `${reminder}/operators`))
      await commit.notifyOperators({ subject, text: `${cause}\n${nextStep}` });
    if (!partner) continue;
    await commit.notify(partner, {
      event: "key-expiry",
      subject: `Your PGP key ${expiry}`,
      text: `Your PGP key ${fingerprint} ${expiry}. Nothing can be sent to you while it is expired. Please give the hub's operators a new or renewed public key.`,
    });
  }
}
