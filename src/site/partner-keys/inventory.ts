import type { Key } from "openpgp";
import type { ParsedKey } from "ssh2";
import { hasEnded, withOldKeys } from "../../config/old-keys.js";
import type { Partner } from "../../config/schema.js";
import type { Commit } from "../../contract/commit.js";
import type { Reader } from "../../contract/reader.js";
import { aesPasswordWeaknesses, pgpKeyWeaknesses, rsaBitsOf, sshKeyWeaknesses } from "../../crypto/key-strength.js";
import { parsePublicSshKeys, sshFingerprint } from "../../crypto/ssh-keys.js";
import { keyUsesOf } from "../../store/key-uses.js";
import { aesFingerprint, pgpFingerprint } from "./fingerprints.js";

export type KeyKind = "ssh" | "pgp" | "aes";

/** A `Site` is one too. */
export type KeySource = Pick<Commit, "config" | "keys" | "keyring">;

export interface KeyFacts {
  kind: KeyKind;
  fingerprint: string;
  /** Its algorithm, and the name that its owner gave it. */
  description: string;
  weaknesses: string[];
}

export interface PartnerKey extends KeyFacts {
  /** The last day of an old key. */
  until?: string;
}

export interface ListedKey extends KeyFacts {
  state: "current" | "old" | "ended";
  until: string | null;
  lastUsedAt: string | null;
}

export function nameOfKey({ kind, fingerprint }: Pick<KeyFacts, "kind" | "fingerprint">): string {
  return `${kind.toUpperCase()} key ${fingerprint}`;
}

export function sshKeyFacts(key: ParsedKey): KeyFacts {
  return {
    kind: "ssh",
    fingerprint: sshFingerprint(key.getPublicSSH()),
    description: [key.type, rsaBitsOf(key), key.comment].filter(Boolean).join(" "),
    weaknesses: sshKeyWeaknesses(key),
  };
}

export async function pgpKeyFacts(key: Key): Promise<KeyFacts> {
  const { algorithm, bits, curve } = key.getAlgorithmInfo();
  const type = algorithm.startsWith("rsa") ? "RSA" : (curve ?? algorithm);
  return {
    kind: "pgp",
    fingerprint: pgpFingerprint(key),
    description: [type.replace("Legacy", ""), bits, key.getUserIDs()[0]].filter(Boolean).join(" "),
    weaknesses: await pgpKeyWeaknesses(key),
  };
}

export function aesKeyFacts({ keyring }: KeySource, password: string): KeyFacts {
  const fingerprint = aesFingerprint(keyring, password);
  return { kind: "aes", fingerprint, description: "AES Crypt", weaknesses: aesPasswordWeaknesses(password) };
}

/** By kind, the current keys first. A key that is listed twice counts where it lasts longest. */
export async function keysOf(site: KeySource, partner: Partner): Promise<PartnerKey[]> {
  const { keys, config } = site;
  const all: PartnerKey[] = [];
  for (const { key, until } of withOldKeys(partner, "sshKey", partner.sshKeys))
    all.push(...parsePublicSshKeys(key).map((parsed) => ({ ...sshKeyFacts(parsed), until })));
  for (const { key: path, until } of withOldKeys(partner, "pgpKey", [partner.pgpKey]))
    for (const key of (await keys.partnerPgpKeys(keys.file(path), config)).keys)
      all.push({ ...(await pgpKeyFacts(key)), until });
  for (const { key, until } of withOldKeys(partner, "aesKey", [partner.aesKey]))
    all.push({ ...aesKeyFacts(site, keys.aesPassword(key)), until });
  return all.filter((key) => all.find(({ fingerprint }) => fingerprint === key.fingerprint) === key);
}

export async function listKeys({ db, config, now }: Reader, site: KeySource, partner: Partner): Promise<ListedKey[]> {
  const uses = await keyUsesOf(db, partner.id);
  return (await keysOf(site, partner)).map((key) => ({
    ...key,
    state: hasEnded(key, config.timeZone, now) ? "ended" : key.until ? "old" : "current",
    until: key.until ?? null,
    lastUsedAt: uses.find(({ fingerprint }) => fingerprint === key.fingerprint)?.used_at ?? null,
  }));
}

export function weaknessWarning(key: KeyFacts): string | undefined {
  return key.weaknesses.length > 0 ? `The ${nameOfKey(key)} is weak. ${key.weaknesses.join(" ")}` : undefined;
}

/** Leaves out old keys, which are on their way out. */
export async function weakKeyWarnings(site: KeySource, partner: Partner): Promise<string[]> {
  return (await keysOf(site, { ...partner, oldKeys: [] })).flatMap((key) => weaknessWarning(key) ?? []);
}
