// The vault keeps a file as it came, and a file that is passed on is decrypted only as it goes out. By then its sender
// may have left, or changed its AES key. So each such key is stored, sealed, while any of that sender's files remain.
import { partnerKeyPath, type Keys } from "./keys.js";
import { withOldKeys } from "./old-keys.js";
import type { Partner } from "./schema.js";
import type { Secret } from "./values.js";
import { passwordsToTry } from "../crypto/aes-crypt-keys.js";
import type { Keyring } from "../crypto/keyring.js";
import { codeOf, UserError } from "../system/errors.js";
import type { Db } from "../store/tables.js";

interface KeyAccess {
  db: Db;
  keys: Keys;
  keyring: Keyring;
}

export async function storeSenderKey({ db, keys, keyring }: KeyAccess, sender: Partner): Promise<void> {
  const passwords = configuredPasswords(keys, sender);
  if (passwords.length === 0) return;
  await db
    .insertInto("sender_keys")
    .values({ partner: sender.id, hash: keyring.lookupHash(passwords.join("\n")), passwords: keyring.seal(passwords) })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

/** The passwords from the sender's current and old keys, its stored keys, and the key file that `partner add` wrote. */
export async function passwordsOfSender(
  { db, keys, keyring }: KeyAccess,
  id: string,
  sender: Partner | undefined,
): Promise<string[]> {
  const stored = await db.selectFrom("sender_keys").select("passwords").where("partner", "=", id).execute();
  return [
    ...new Set([
      ...(sender ? configuredPasswords(keys, sender) : []),
      ...stored.flatMap(({ passwords }) => keyring.unseal(passwords) as string[]),
      ...passwordsIn(keys, { file: partnerKeyPath(id, "aes") }),
    ]),
  ];
}

export async function dropUnneededSenderKeys(db: Db): Promise<void> {
  await db
    .deleteFrom("sender_keys")
    .where((eb) =>
      eb.not(
        eb.exists(
          eb
            .selectFrom("files")
            .select("id")
            .whereRef("files.partner", "=", "sender_keys.partner")
            .where("direction", "=", "in")
            .where("purged_at", "is", null),
        ),
      ),
    )
    .execute();
}

function configuredPasswords(keys: Keys, sender: Partner): string[] {
  return withOldKeys(sender, "aesKey", [sender.aesKey]).flatMap(({ key }) => passwordsIn(keys, key));
}

/** One sender's missing key must not fail work that is for all of them. Its own files report it. */
function passwordsIn(keys: Keys, key: Secret | undefined): string[] {
  try {
    return key ? passwordsToTry(keys.bytesOf(key)) : [];
  } catch (error) {
    if (error instanceof UserError || codeOf(error) === "EACCES") return [];
    throw error;
  }
}
