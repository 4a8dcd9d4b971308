// A submitted key does nothing until an operator approves it. A partner has at most one of each kind waiting.
import { parsePublicSshKey } from "../../crypto/ssh-keys.js";
import type { Db, SubmittedKeyRow } from "../../store/tables.js";
import { UserError } from "../../system/errors.js";
import { pgpKeyFacts, sshKeyFacts, type KeyFacts } from "./inventory.js";

export interface Submission extends KeyFacts {
  id: string;
  publicKey: string;
  submittedBy: string;
  submittedAt: string;
}

export async function submissionsOf(db: Db, partner: string): Promise<Submission[]> {
  const rows = await db
    .selectFrom("submitted_keys")
    .selectAll()
    .where("partner", "=", partner)
    .orderBy("kind")
    .execute();
  return Promise.all(
    rows.map(async (row) => ({
      id: row.id,
      ...(await factsOf(row)),
      publicKey: row.public_key,
      submittedBy: row.submitted_by,
      submittedAt: row.submitted_at,
    })),
  );
}

export async function requireSubmission(db: Db, partner: string, id: string): Promise<SubmittedKeyRow> {
  const query = db.selectFrom("submitted_keys").selectAll();
  const row = await query.where((eb) => eb.and({ partner, id })).executeTakeFirst();
  if (row) return row;
  throw new UserError(`No key of ${partner} waits under the id "${id}". It may have been decided or replaced.`);
}

async function factsOf({ kind, public_key }: SubmittedKeyRow): Promise<KeyFacts> {
  if (kind === "ssh") return sshKeyFacts(parsePublicSshKey(public_key));
  const { readPgpKey } = await import("../../crypto/pgp-keys.js");
  return pgpKeyFacts(await readPgpKey(Buffer.from(public_key)));
}
