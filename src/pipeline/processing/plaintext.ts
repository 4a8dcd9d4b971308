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
 * Returns what a partner sent, decrypted if it is encrypted. The whole file is decrypted first, so that a handler sees
 * none of it before its integrity check and any required signature have passed.
 */
export async function plaintextOf(
  site: Site,
  partner: Partner,
  original: Source,
  scratch: Scratch,
  warn?: Warn,
  anyBytes = false,
): Promise<Source> {
  const { uploadBytes, plaintextBytes } = site.config.limits;
  if (original.size > uploadBytes) {
    throw new Refusal("TOO_LARGE", `The file exceeds the limit of ${formatSize(uploadBytes)} (limits.uploadBytes).`);
  }
  const encryption = await detectEncryption(original);
  if (!encryption) {
    const refusal = refusalOfPlain(partner, original);
    if (!refusal) return original;
    const what = await describeUnencryptedPgp(original);
    throw what ? new Refusal(refusal.code, `The file ${what}.`) : refusal;
  }
  const tooLarge = (): Refusal =>
    new Refusal(
      "TOO_LARGE",
      `The plaintext exceeds the limit of ${formatSize(plaintextBytes)} (limits.plaintextBytes).`,
    );
  const plaintext = upTo(await decrypt(site, partner, original, encryption, warn), plaintextBytes, tooLarge);
  const decrypted = await scratch.buffer(original.name.replace(ENCRYPTION_SUFFIX, ""), plaintext);
  if (!anyBytes && (await detectEncryption(decrypted)))
    throw new Refusal("UNKNOWN_FORMAT", "The file is encrypted twice. Encrypt it once.");
  return decrypted;
}

/** Returns `undefined` if the partner may send this file unencrypted. */
function refusalOfPlain(partner: Partner, { size }: Source): Refusal | undefined {
  const mustEncrypt = roleOf(partner).mustEncrypt || partner.requireEncryption || partner.requireSignature;
  if (size === 0 || !mustEncrypt) return undefined;
  return new Refusal(
    "NOT_ENCRYPTED",
    `The file is not encrypted. Encrypt it with ${partner.aesKey ? "AES Crypt" : "PGP"}.`,
  );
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
