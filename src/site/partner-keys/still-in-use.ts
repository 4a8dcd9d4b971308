// A partner that has not switched by an old key's last day is shut out, so both sides are warned before it.
import { DateTime } from "luxon";
import type { Partner } from "../../config/schema.js";
import type { Commit } from "../../contract/commit.js";
import type { NewProblem } from "../../contract/problems.js";
import { isFirstTime } from "../../store/first-time.js";
import { keyUsesOf, UNSIGNED_PGP } from "../../store/key-uses.js";
import type { Db } from "../../store/tables.js";
import { keysOf, nameOfKey, type KeySource, type PartnerKey } from "./inventory.js";

export const OLD_KEY_PROBLEMS = "old-key/";

/** Below zero, the last day has passed. */
const DAYS_LEFT_TO_WARN_AT = [-1, 1, 7, 14];

interface OldKeyInUse {
  partner: Partner;
  key: PartnerKey;
  stage: number;
}

export async function oldKeyProblems(db: Db, site: KeySource, now: DateTime): Promise<NewProblem[]> {
  return (await oldKeysInUse(db, site, now)).map((found) => ({
    key: `${OLD_KEY_PROBLEMS}${found.partner.id}/${found.key.fingerprint}${found.stage < 0 ? "/ended" : ""}`,
    kind: "old-key",
    severity: "warning",
    partner: found.partner.id,
    link: `/partners/${found.partner.id}/keys`,
    summary: `${found.partner.id} still uses its old ${found.key.kind.toUpperCase()} key, which ${lastDay(found)}`,
    cause: `The old ${nameOfKey(found.key)} was used more recently than the new one.`,
    nextStep: "Ask the partner to switch to its new key, or move the date in its oldKeys.",
  }));
}

export async function remindOfOldKeys(commit: Commit): Promise<void> {
  for (const found of await oldKeysInUse(commit.db, commit, commit.now)) {
    const { partner, key, stage } = found;
    if (!(await isFirstTime(commit.db, ["old-key", partner.id, key.fingerprint, key.until, stage].join("/")))) continue;
    await commit.notify(partner, {
      event: "key-expiry",
      subject: `Your old ${key.kind.toUpperCase()} key ${lastDay(found)}`,
      text: `You still use the old ${nameOfKey(key)}, which ${lastDay(found)} (${commit.config.timeZone}). Please switch to your new key.`,
    });
  }
}

function lastDay({ key, stage }: OldKeyInUse): string {
  return `${stage < 0 ? "worked" : "works"} until ${key.until ?? ""}`;
}

async function oldKeysInUse(db: Db, site: KeySource, now: DateTime): Promise<OldKeyInUse[]> {
  const zone = site.config.timeZone;
  const found: OldKeyInUse[] = [];
  for (const partner of site.config.partners.values()) {
    if (partner.oldKeys.length === 0 || partner.suspended) continue;
    // A key that cannot be read has a problem of its own.
    const keys = await keysOf(site, partner).catch(() => []);
    // An output shows what the hub uses, and not what the partner does.
    const uses = (await keyUsesOf(db, partner.id)).filter(({ purpose }) => purpose !== "output");
    const lastUse = (fingerprints: string[]): string =>
      uses.find(({ fingerprint }) => fingerprints.includes(fingerprint))?.used_at ?? "";
    for (const key of keys) {
      if (!key.until || lastUse([key.fingerprint]) <= lastUse(successorsOf(key, keys, partner))) continue;
      const daysLeft = DateTime.fromISO(key.until, { zone }).diff(now.setZone(zone).startOf("day"), "days").days;
      const stage = DAYS_LEFT_TO_WARN_AT.find((days) => daysLeft <= days);
      if (stage !== undefined) found.push({ partner, key, stage });
    }
  }
  return found;
}

/** Of SSH keys only the newest counts, since the others may belong to other machines. */
function successorsOf(old: PartnerKey, keys: PartnerKey[], partner: Partner): string[] {
  const current = keys
    .filter(({ kind, until }) => !until && (kind === "ssh") === (old.kind === "ssh"))
    .map(({ fingerprint }) => fingerprint);
  if (old.kind === "ssh") return current.slice(-1);
  return partner.pgpKey ? [...current, UNSIGNED_PGP] : current;
}
