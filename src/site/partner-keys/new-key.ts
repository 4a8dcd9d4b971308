import type { Partner } from "../../config/schema.js";
import { passwordFromKeyFile } from "../../crypto/aes-crypt-keys.js";
import { parsePublicSshKey, publicSshKeyLines } from "../../crypto/ssh-keys.js";
import { decodeText } from "../../records/encodings.js";
import { UserError } from "../../system/errors.js";
import { printable } from "../../system/text.js";
import type { Site } from "../site.js";
import { aesKeyFacts, pgpKeyFacts, sshKeyFacts, type KeyFacts, type KeyKind } from "./inventory.js";

/** A key that has been checked, and is not in use yet. */
export interface NewKey extends KeyFacts {
  /** As the hub stores it, without any text that came around it. */
  content: Buffer;
}

/** Takes one key alone, so that the fingerprint which a person checks stands for all that is added. */
export async function readNewKey(site: Site, partner: Partner, kind: KeyKind, content: Buffer): Promise<NewKey> {
  if (kind === "aes") return { ...aesKeyFacts(site, passwordFromKeyFile(content)), content };
  if (kind === "ssh") {
    const line = printable(theOnly(publicSshKeyLines(decodeText(content))));
    return { ...sshKeyFacts(parsePublicSshKey(line)), content: Buffer.from(line) };
  }
  const { checkCanEncryptTo } = await import("../../crypto/pgp-keys.js");
  const { keys, problem } = await site.keys.partnerPgpKeys(content, site.config);
  if (problem) throw new UserError(problem);
  const key = theOnly(keys);
  for (const { file } of site.config.pgpKeys) {
    if ((await site.keys.publicPgpKeys(file)).keys.some((own) => own.getFingerprint() === key.getFingerprint()))
      throw new UserError("This is the hub's own PGP key. Use the partner's public key.");
  }
  await checkCanEncryptTo(key, partner.allowLegacyPgp);
  return { ...(await pgpKeyFacts(key)), content: Buffer.from(key.armor()) };
}

/** For text that may be either kind of public key. */
export function kindOfPublicKey(text: string): "ssh" | "pgp" {
  return text.includes("-----BEGIN PGP ") ? "pgp" : "ssh";
}

function theOnly<Item>(keys: Item[]): Item {
  const [key] = keys;
  if (key === undefined || keys.length > 1) throw new UserError(`This holds ${keys.length} keys. Give one at a time.`);
  return key;
}
