import { join } from "node:path";
import type { Partner } from "../config/schema.js";
import { encryptAesCrypt } from "../crypto/aes-crypt.js";
import { detectEncryption } from "../crypto/detect.js";
import type { TaskContext } from "../daemon/task-context.js";
import { plaintextOf } from "../intake/plaintext.js";
import type { Site } from "../site/site.js";
import { partsOf } from "../store/files.js";
import type { Bytes, Source } from "../system/bytes.js";
import { makeFolder, syncFolder, writeAnew } from "../system/durable.js";
import { aboutFile } from "../system/errors.js";
import type { Original } from "./delivery.js";

/** Writes an output as its partner will fetch it, ready for one rename. Gives the suffix that its name takes. */
export async function stageOutput(
  { site, db, scratch }: TaskContext,
  { fileId, partnerId, original }: { fileId: string; partnerId: string; original?: Original },
): Promise<string> {
  const part = original?.part ?? (await partsOf(db, fileId))[0];
  if (!part) throw new Error(`The vault lists nothing for the output ${fileId}.`);
  const kept = site.vault.source(part);
  // What the sender must do was checked when the file came, and may have changed since.
  const decrypt = (id: string): Promise<Source> =>
    plaintextOf(site, { ...site.partner(id), requireSignature: false }, kept, scratch);
  const plaintext = original?.sender && (await detectEncryption(kept)) ? await decrypt(original.sender) : kept;
  const { suffix, content } =
    original && !original.sender
      ? { suffix: "", content: kept.read() }
      : await encryptFor(site, site.partner(partnerId), plaintext.read());
  await makeFolder(site.paths.outgoing);
  await writeAnew(join(site.paths.outgoing, fileId), content);
  await syncFolder(site.paths.outgoing);
  return suffix;
}

async function encryptFor(site: Site, partner: Partner, plaintext: Bytes): Promise<{ suffix: string; content: Bytes }> {
  if (partner.aesKey) {
    const password = site.keys.aesPassword(partner.aesKey);
    return { suffix: ".aes", content: encryptAesCrypt(plaintext, password, partner.aesVersion === "3" ? 3 : 2) };
  }
  if (!partner.pgpKey) return { suffix: "", content: plaintext };
  const { encryptPgp } = await import("../crypto/pgp.js");
  const { checkCanEncryptTo, signingKeyAmong } = await import("../crypto/pgp-keys.js");
  const recipient = await site.keys.publicPgpKey(partner.pgpKey, partner.allowLegacyPgp);
  await aboutFile(partner.pgpKey, () => checkCanEncryptTo(recipient, partner.allowLegacyPgp));
  const content = encryptPgp(plaintext, {
    recipient,
    signer: partner.signOutputs ? await signingKeyAmong(await site.hubPgpKeys()) : undefined,
    armor: partner.pgpArmor,
    allowLegacy: partner.allowLegacyPgp,
  });
  return { suffix: ".pgp", content };
}
