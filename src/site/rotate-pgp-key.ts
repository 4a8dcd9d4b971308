import { join } from "node:path";
import { isSeq } from "yaml";
import { generatePgpKey, readPgpKey } from "../crypto/pgp-keys.js";
import { writeWhole } from "../system/durable.js";
import { auditedChange } from "./audit/change-notes.js";
import { edited, saveConfig, withConfigLock } from "./partners/change-config.js";
import { checkEditable } from "./partners/editable.js";

/** Adds a hub PGP key, and publishes it as the one to encrypt to. Returns the private key's path. */
export function rotatePgpKey(root: string, validDays: number | undefined, actor: string): Promise<string> {
  return withConfigLock(root, async (site) => {
    await checkEditable(site);
    const { privateKey, publicKey } = await generatePgpKey("batchdock hub", validDays);
    const keyId = (await readPgpKey(Buffer.from(publicKey))).getKeyID().toHex().toUpperCase();
    const file = `keys/hub-${keyId}.key.asc`;
    const changed = edited(site, (document) => {
      // It goes last, as the first key signs, and partners cannot yet check this one's signatures.
      if (isSeq(document.get("pgpKeys"))) document.addIn(["pgpKeys"], document.createNode({ file }));
      else document.set("pgpKeys", document.createNode([...site.config.pgpKeys, { file }]));
    });
    // In this order, the hub can always decrypt what was encrypted to the published key.
    await writeWhole(join(site.paths.root, file), [Buffer.from(privateKey)], 0o600);
    await auditedChange(site, actor, () => saveConfig(site, changed));
    await writeWhole(join(site.paths.root, "keys/hub.pub.asc"), [Buffer.from(publicKey)], 0o644);
    return file;
  });
}
