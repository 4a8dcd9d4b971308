import type { DateTime } from "luxon";
import type { Key } from "openpgp";
import { hasEnded, withOldKeys } from "../../config/old-keys.js";
import type { Partner } from "../../config/schema.js";
import { decryptWithKeyFile, WrongAesKey } from "../../crypto/aes-crypt.js";
import { passwordFromKeyFile } from "../../crypto/aes-crypt-keys.js";
import { describeUnencryptedPgp, detectEncryption, type Warn } from "../../crypto/detect.js";
import { roleOf } from "../../exchanges/index.js";
import { ENCRYPTION_SUFFIX } from "../../contract/mailbox-names.js";
import { aesFingerprint, pgpFingerprint } from "../../site/partner-keys/fingerprints.js";
import type { Site } from "../../site/site.js";
import { UNSIGNED_PGP } from "../../store/key-uses.js";
import type { Scratch } from "../../store/scratch.js";
import { formatSize, upTo, type Bytes, type Source } from "../../system/bytes.js";
import { Refusal } from "../../system/errors.js";

export interface DecryptContext {
  site: Site;
  partner: Partner;
  scratch: Scratch;
  warn: Warn;
  /** An old key opens a file that came by its last day, however long the file has waited since. */
  receivedAt: DateTime;
  /** Gets the fingerprint of each key of the partner that opened or signed the file. */
  keysUsed?: Set<string>;
}

/**
 * Returns `undefined` for a file that is not encrypted. The whole file is decrypted first, so that a handler sees none
 * of it before its integrity check and any required signature have passed.
 */
export async function decryptSent(context: DecryptContext, sent: Source): Promise<Source | undefined> {
  const encryption = await detectEncryption(sent);
  if (!encryption) return undefined;
  return encryption === "aes" ? openAes(context, sent) : openPgp(context, sent, encryption === "pgp-armored");
}

/**
 * Returns `undefined` if the partner may send this file unencrypted. An empty one has a better finding, unless it
 * `isPassedOn`: its receiver would take it for a file that the sender had signed.
 */
export async function refusalOfPlain(partner: Partner, file: Source, isPassedOn = false): Promise<Refusal | undefined> {
  const mustEncrypt = roleOf(partner).mustEncrypt || partner.requireEncryption || partner.requireSignature;
  if ((file.size === 0 && !isPassedOn) || !mustEncrypt) return undefined;
  const what = await describeUnencryptedPgp(file);
  const plain = `is not encrypted. Encrypt it with ${partner.aesKey ? "AES Crypt" : "PGP"}`;
  return new Refusal("NOT_ENCRYPTED", `The file ${what ?? plain}.`);
}

async function openAes(context: DecryptContext, sent: Source): Promise<Source> {
  const { site, partner, warn, receivedAt, keysUsed } = context;
  if (partner.requireSignature && partner.oldKeys.some(({ aesKey }) => aesKey))
    throw new Refusal("BAD_SIGNATURE", "The file is encrypted with AES Crypt, which cannot sign. Sign it with PGP.");
  let wrongKey: Refusal | undefined;
  for (const { key, until } of withOldKeys(partner, "aesKey", [partner.aesKey])) {
    const keyFile = site.keys.bytesOf(key);
    try {
      const plaintext = await saved(context, sent, decryptWithKeyFile(sent.read(), keyFile, warn));
      if (hasEnded({ until }, site.config.timeZone, receivedAt))
        throw new Refusal("CANNOT_DECRYPT", `The file is encrypted with ${oldKeyAdvice("AES", until)}`);
      keysUsed?.add(aesFingerprint(site.keyring, passwordFromKeyFile(keyFile)));
      return plaintext;
    } catch (error) {
      if (!(error instanceof WrongAesKey)) throw error;
      wrongKey = error;
    }
  }
  throw (
    wrongKey ??
    new Refusal("CANNOT_DECRYPT", `The file is encrypted with AES Crypt, and ${partner.id} has no AES key here.`)
  );
}

async function openPgp(context: DecryptContext, sent: Source, armored: boolean): Promise<Source> {
  const { site, partner, warn, receivedAt, keysUsed } = context;
  const { decryptPgp } = await import("../../crypto/pgp.js");
  const signers = partner.requireSignature ? await signersOf(site, partner) : undefined;
  const onSigned = (keys: Key[]): void => {
    const signed = signers?.filter(({ key }) => keys.includes(key)) ?? [];
    const valid = signed.filter((signer) => !hasEnded(signer, site.config.timeZone, receivedAt));
    if (valid.length === 0)
      throw new Refusal("BAD_SIGNATURE", `The PGP message is signed with ${oldKeyAdvice("PGP", signed[0]?.until)}`);
    for (const { key } of valid) keysUsed?.add(pgpFingerprint(key));
  };
  const plaintext = await saved(
    context,
    sent,
    decryptPgp(sent.read(), {
      armored,
      keys: await site.hubPgpKeys(),
      signers: signers?.map(({ key }) => key),
      onSigned,
      allowLegacy: partner.allowLegacyPgp,
      maxBytes: site.config.limits.plaintextBytes,
      warn,
    }),
  );
  if (!signers) keysUsed?.add(UNSIGNED_PGP);
  return plaintext;
}

/** Also those whose last day has passed, so that a refusal can say so. */
async function signersOf({ keys, config }: Site, partner: Partner): Promise<{ key: Key; until?: string }[]> {
  const signers = [];
  for (const { key: path, until } of withOldKeys(partner, "pgpKey", [partner.pgpKey]))
    for (const key of (await keys.partnerPgpKeys(keys.file(path), config)).keys) signers.push({ key, until });
  return signers;
}

function oldKeyAdvice(kind: string, until = ""): string {
  return `the old ${kind} key, which worked until ${until}. Use the new key.`;
}

function saved({ site, scratch }: DecryptContext, sent: Source, plaintext: Bytes): Promise<Source> {
  const { plaintextBytes } = site.config.limits;
  const tooLarge = (): Refusal =>
    new Refusal(
      "TOO_LARGE",
      `The plaintext exceeds the limit of ${formatSize(plaintextBytes)} (limits.plaintextBytes).`,
    );
  return scratch.buffer(sent.name.replace(ENCRYPTION_SUFFIX, ""), upTo(plaintext, plaintextBytes, tooLarge), sent.size);
}
