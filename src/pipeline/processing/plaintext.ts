import type { Partner } from "../../config/schema.js";
import { decryptWithKeyFile } from "../../crypto/aes-crypt.js";
import { describeUnencryptedPgp, detectEncryption, type Encryption, type Warn } from "../../crypto/detect.js";
import { roleOf } from "../../exchanges/index.js";
import { ENCRYPTION_SUFFIX } from "../../contract/mailbox-names.js";
import type { Site } from "../../site/site.js";
import type { Scratch } from "../../store/scratch.js";
import { formatSize, upTo, type Bytes, type Source } from "../../system/bytes.js";
import { Refusal } from "../../system/errors.js";

/**
 * Returns `undefined` for a file that is not encrypted. The whole file is decrypted first, so that a handler sees none
 * of it before its integrity check and any required signature have passed.
 */
export async function decryptSent(
  { site, partner, scratch, warn }: { site: Site; partner: Partner; scratch: Scratch; warn: Warn },
  sent: Source,
): Promise<Source | undefined> {
  const encryption = await detectEncryption(sent);
  if (!encryption) return undefined;
  const { plaintextBytes } = site.config.limits;
  const tooLarge = (): Refusal =>
    new Refusal(
      "TOO_LARGE",
      `The plaintext exceeds the limit of ${formatSize(plaintextBytes)} (limits.plaintextBytes).`,
    );
  const plaintext = upTo(await decrypt(site, partner, sent, encryption, warn), plaintextBytes, tooLarge);
  return scratch.buffer(sent.name.replace(ENCRYPTION_SUFFIX, ""), plaintext, sent.size);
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

async function decrypt(
  site: Site,
  partner: Partner,
  original: Source,
  encryption: Encryption,
  warn?: Warn,
): Promise<Bytes> {
  if (encryption === "aes") {
    if (partner.aesKey) return decryptWithKeyFile(original.read(), site.keys.bytesOf(partner.aesKey), warn);
    throw new Refusal("CANNOT_DECRYPT", `The file is encrypted with AES Crypt, and ${partner.id} has no AES key here.`);
  }
  const { decryptPgp } = await import("../../crypto/pgp.js");
  const signerFile = partner.requireSignature && partner.pgpKey ? site.keys.file(partner.pgpKey) : undefined;
  return decryptPgp(original.read(), {
    armored: encryption === "pgp-armored",
    keys: await site.hubPgpKeys(),
    signers: signerFile && (await site.keys.partnerPgpKeys(signerFile, site.config)).keys,
    allowLegacy: partner.allowLegacyPgp,
    maxBytes: site.config.limits.plaintextBytes,
    warn,
  });
}
