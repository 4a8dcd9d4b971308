// Edits of a partner's entry that add and remove keys. Each runs inside `changePartner`.
import { createHash } from "node:crypto";
import type { DateTime } from "luxon";
import { partnerKeyPath } from "../../config/keys.js";
import { hasEnded } from "../../config/old-keys.js";
import type { Config, Partner } from "../../config/schema.js";
import { calendarDate } from "../../config/values.js";
import { parsePublicSshKey, publicSshKeyLines, sshFingerprint } from "../../crypto/ssh-keys.js";
import { UserError } from "../../system/errors.js";
import type { EditContext } from "../partners/change-partner.js";
import type { PartnerEntry } from "../partners/entries.js";
import type { Site } from "../site.js";
import { keysOf, nameOfKey, type KeyFacts } from "./inventory.js";
import type { NewKey } from "./new-key.js";

const USUAL_OVERLAP_DAYS = 30;

/** What becomes of the keys that a new one takes the place of. */
export interface Overlap {
  /** Their last day. */
  until: string;
  /** Of several SSH keys, the fingerprint of the one that ends, or "none" or "all". */
  replaces?: string;
}

type OldEntries = Partner["oldKeys"];

export function usualLastDay({ timeZone }: Config, now: DateTime): string {
  return now.setZone(timeZone).plus({ days: USUAL_OVERLAP_DAYS }).toFormat("yyyy-MM-dd");
}

export function overlapOf(config: Config, now: DateTime, given: Partial<Overlap>): Overlap {
  const { until = usualLastDay(config, now), replaces } = given;
  if (!calendarDate.safeParse(until).success)
    throw new UserError(`The last day "${until}" is not a date. Use one such as ${usualLastDay(config, now)}.`);
  if (hasEnded({ until }, config.timeZone, now))
    throw new UserError(`The last day ${until} has passed. To end a key at once, use batchdock partner key remove.`);
  return { until, replaces };
}

/** A renewed PGP key has the fingerprint that it had, and other content. */
export async function isInUse(
  site: Site,
  partner: Partner,
  key: Pick<NewKey, "kind" | "fingerprint" | "content">,
): Promise<boolean> {
  const current = await keysOf(site, { ...partner, oldKeys: [] });
  if (!current.some(({ fingerprint }) => fingerprint === key.fingerprint)) return false;
  if (key.kind !== "pgp" || !partner.pgpKey) return true;
  return (await site.keys.publicPgpKeys(partner.pgpKey)).keys.some((held) => held.armor() === key.content.toString());
}

export async function addKey(entry: PartnerEntry, context: EditContext, key: NewKey, overlap: Overlap): Promise<void> {
  const { site, partner, files } = context;
  const old = await oldKeysWithout(site, partner, key.fingerprint);
  const { until, replaces } = overlap;
  if (key.kind === "ssh") {
    const lines = partner.sshKeys.flatMap(publicSshKeyLines);
    const ending = linesToReplace(lines, replaces);
    entry.sshKeys = [...lines.filter((line) => !ending.includes(line)), key.content.toString()];
    return setOldKeys(entry, [...old, ...ending.map((sshKey) => ({ sshKey, until }))]);
  }
  if (replaces) throw new UserError("Only among SSH keys can you choose which one is replaced.");
  const current = await keysOf(site, { ...partner, sshKeys: [], oldKeys: [] });
  const ending = current.find(({ fingerprint }) => fingerprint !== key.fingerprint);
  const path = ownPathOf(partner, key);
  if (ending) old.push({ ...keptAside(context, ending, path), until });
  files.set(path, key.content);
  if (key.kind === "pgp") {
    delete entry.aesKey;
    entry.pgpKey = path;
  } else {
    delete entry.pgpKey;
    entry.aesKey = { file: path };
  }
  setOldKeys(entry, old);
}

/** Returns the name of the key. */
export async function removeKey(entry: PartnerEntry, context: EditContext, fingerprint: string): Promise<string> {
  const { site, partner } = context;
  const key = (await keysOf(site, partner)).find((held) => held.fingerprint === fingerprint);
  if (!key) throw new UserError(`It has no key ${fingerprint}. batchdock partner key list shows the fingerprints.`);
  if (key.kind !== "ssh" && !key.until)
    throw new UserError("Its files are encrypted with this key. Add a new one first, and then remove this one.");
  if (!key.until)
    entry.sshKeys = partner.sshKeys.flatMap(publicSshKeyLines).filter((line) => fingerprintOf(line) !== fingerprint);
  setOldKeys(entry, await oldKeysWithout(site, partner, fingerprint));
  return nameOfKey(key);
}

function ownPathOf({ id }: Partner, { kind, fingerprint }: KeyFacts): string {
  const suffix = createHash("sha256").update(fingerprint).digest("hex").slice(0, 12);
  return partnerKeyPath(`${id}.${suffix}`, kind === "pgp" ? "pgp" : "aes");
}

/**
 * The setting for the current key as an old one. Its file is copied if it could be overwritten: the usual one by
 * `partner set`, and `newPath` by a renewal of another key in it.
 */
function keptAside(context: EditContext, key: KeyFacts, newPath: string): Pick<Partner, "pgpKey" | "aesKey"> {
  const { site, partner, files } = context;
  const { id, pgpKey, aesKey } = partner;
  const kept = (file: string): string => {
    if (file !== newPath && file !== partnerKeyPath(id, pgpKey ? "pgp" : "aes")) return file;
    files.set(ownPathOf(partner, key), site.keys.file(file));
    return ownPathOf(partner, key);
  };
  if (pgpKey) return { pgpKey: kept(pgpKey) };
  return { aesKey: aesKey && "file" in aesKey ? { file: kept(aesKey.file) } : aesKey };
}

/** With several keys it does not guess: each may belong to another of the partner's machines. */
function linesToReplace(lines: string[], replaces: string | undefined): string[] {
  if (replaces === "none") return [];
  if (replaces === "all" || (replaces === undefined && lines.length <= 1)) return lines;
  const chosen = lines.filter((line) => fingerprintOf(line) === replaces);
  if (chosen.length > 0) return chosen;
  const choices = [...lines.map(fingerprintOf), "all"].join(", ");
  throw new UserError(`Say which of its SSH keys the new one replaces (--replaces): ${choices} or none.`);
}

/** A PGP file goes whole, if it holds that key among others. */
async function oldKeysWithout(site: Site, partner: Partner, fingerprint: string): Promise<OldEntries> {
  const single = partner.oldKeys.flatMap((old) =>
    old.sshKey ? publicSshKeyLines(old.sshKey).map((sshKey) => ({ ...old, sshKey })) : [old],
  );
  const kept: OldEntries = [];
  for (const old of single) {
    const held = await keysOf(site, { ...partner, sshKeys: [], pgpKey: undefined, aesKey: undefined, oldKeys: [old] });
    if (held.every((key) => key.fingerprint !== fingerprint)) kept.push(old);
  }
  return kept;
}

function setOldKeys(entry: PartnerEntry, oldKeys: OldEntries): void {
  if (oldKeys.length > 0) entry.oldKeys = oldKeys;
  else delete entry.oldKeys;
}

function fingerprintOf(line: string): string {
  return sshFingerprint(parsePublicSshKey(line).getPublicSSH());
}
