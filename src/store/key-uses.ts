import type { DateTime } from "luxon";
import { toDbTime } from "../system/clock.js";
import type { Db, KeyUseRow } from "./tables.js";

/** In place of a fingerprint, for a PGP file whose signature is not checked. It uses no key of its sender. */
export const UNSIGNED_PGP = "unsigned PGP";

export type KeyUse = Omit<KeyUseRow, "used_at">;

/** Times are kept to the minute, so that a busy partner costs one write a minute. A time never moves back. */
export async function recordKeyUse(db: Db, use: KeyUse, at: DateTime): Promise<void> {
  const used_at = toDbTime(at.startOf("minute"));
  const stored = await db
    .selectFrom("key_uses")
    .select("used_at")
    .where((eb) => eb.and(use))
    .executeTakeFirst();
  if (stored && stored.used_at >= used_at) return;
  await db
    .insertInto("key_uses")
    .values({ ...use, used_at })
    .onConflict((conflict) =>
      conflict
        .columns(["partner", "fingerprint", "purpose"])
        .doUpdateSet({ used_at })
        .where("key_uses.used_at", "<", used_at),
    )
    .execute();
}

export function keyUsesOf(db: Db, partner: string): Promise<KeyUseRow[]> {
  return db.selectFrom("key_uses").selectAll().where("partner", "=", partner).orderBy("used_at", "desc").execute();
}
