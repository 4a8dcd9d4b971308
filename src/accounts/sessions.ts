// Sessions and tokens go by the real clock, whatever a sandbox's says.
import type { Config } from "../config/schema.js";
import type { Db, TokenRow, UserRow } from "../store/tables.js";
import { randomSecret, secretHash } from "./secrets.js";

const MINUTE_MS = 60_000;

const inMinutes = (minutes: number): string => new Date(Date.now() + minutes * MINUTE_MS).toISOString();

/** Gives the cookie's value. */
export async function openSession(db: Db, userName: string, { sessionHours }: Config["web"]): Promise<string> {
  const secret = randomSecret();
  await db.deleteFrom("sessions").where("expires_at", "<", inMinutes(0)).execute();
  await db
    .insertInto("sessions")
    .values({
      hash: secretHash(secret),
      user_name: userName,
      seen_at: inMinutes(0),
      expires_at: inMinutes(sessionHours * 60),
    })
    .execute();
  return secret;
}

export function userOfSession(
  db: Db,
  secret: string,
  { idleMinutes }: Config["web"],
): Promise<(UserRow & { seen_at: string }) | undefined> {
  return db
    .selectFrom("sessions")
    .innerJoin("users", "users.name", "user_name")
    .selectAll("users")
    .select("seen_at")
    .where("hash", "=", secretHash(secret))
    .where("expires_at", ">", inMinutes(0))
    .where("seen_at", ">", inMinutes(-idleMinutes))
    .executeTakeFirst();
}

/** At most twice a minute, so that reading pages seldom writes. */
export async function touchSession(db: Db, secret: string, seenAt: string): Promise<void> {
  if (seenAt < inMinutes(-0.5))
    await db
      .updateTable("sessions")
      .set({ seen_at: inMinutes(0) })
      .where("hash", "=", secretHash(secret))
      .execute();
}

export async function closeSession(db: Db, secret: string): Promise<void> {
  await db.deleteFrom("sessions").where("hash", "=", secretHash(secret)).execute();
}

export function tokenOf(db: Db, secret: string): Promise<TokenRow | undefined> {
  return db
    .selectFrom("tokens")
    .selectAll()
    .where("hash", "=", secretHash(secret))
    .where((eb) => eb.or([eb("expires_at", "is", null), eb("expires_at", ">", inMinutes(0))]))
    .executeTakeFirst();
}
