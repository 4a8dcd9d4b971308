// Sessions and tokens expire by the real clock, even in a sandbox.
import type { Config } from "../../config/schema.js";
import type { Db, TokenRow, UserRow } from "../../store/tables.js";
import { withChanges, type AccountChange, type SessionRow } from "../../site/accounts/changes.js";
import type { ConsoleStore } from "../../pipeline/runtime/console-store.js";
import { secretHash } from "../../site/accounts/secrets.js";

const MINUTE_MS = 60_000;

const inMinutes = (minutes: number): string => new Date(Date.now() + minutes * MINUTE_MS).toISOString();

/** Call this before reading the tables. A change that is stored in between is then seen twice, rather than missed. */
function waitingChanges(store: ConsoleStore): AccountChange[] {
  return store.waiting().flatMap(({ account }) => account ?? []);
}

function storedUser(db: Db, name: string): Promise<UserRow | undefined> {
  return db.selectFrom("users").selectAll().where("name", "=", name).executeTakeFirst();
}

/** Finds local users alone, so that no password can open a provider's user. */
export async function userNamed(store: ConsoleStore, name: string): Promise<UserRow | undefined> {
  const changes = waitingChanges(store);
  const { user } = withChanges({ user: await storedUser(store.db, name) }, changes);
  return user?.sign_on === null ? user : undefined;
}

/** `secret` is the cookie's value. */
export function newSession(name: string, secret: string, { sessionHours }: Config["web"]): SessionRow {
  return { hash: secretHash(secret), user_name: name, seen_at: inMinutes(0), expires_at: inMinutes(sessionHours * 60) };
}

export async function openSession(
  store: ConsoleStore,
  user: UserRow,
  secret: string,
  web: Config["web"],
): Promise<void> {
  const session = newSession(user.name, secret, web);
  await store.write({ account: { kind: "open-session", session, passwordHash: user.password_hash } });
}

export async function userOfSession(
  store: ConsoleStore,
  secret: string,
  { idleMinutes }: Config["web"],
): Promise<(UserRow & { seen_at: string }) | undefined> {
  const [hash, changes] = [secretHash(secret), waitingChanges(store)];
  const opened = changes.flatMap((change) => ("session" in change ? change.session : []));
  const openedHere = opened.find((session) => session.hash === hash);
  const find = store.db.selectFrom("sessions").selectAll().where("hash", "=", hash);
  const name = (openedHere ?? (await find.executeTakeFirst()))?.user_name;
  if (name === undefined) return undefined;
  // The session is read last, since a change of password that is stored meanwhile may end it.
  const stored = { user: await storedUser(store.db, name), session: await find.executeTakeFirst() };
  const { user, session } = withChanges(stored, changes, hash);
  const isLive = session && session.expires_at > inMinutes(0) && session.seen_at > inMinutes(-idleMinutes);
  return user && isLive ? { ...user, seen_at: session.seen_at } : undefined;
}

/** At most twice a minute, so that reading pages seldom writes. */
export async function touchSession(store: ConsoleStore, secret: string, seenAt: string): Promise<void> {
  if (seenAt < inMinutes(-0.5))
    await store.write({ account: { kind: "touch-session", hash: secretHash(secret), at: inMinutes(0) } });
}

export async function closeSession(store: ConsoleStore, secret: string): Promise<void> {
  await store.write({ account: { kind: "close-session", hash: secretHash(secret) } });
}

export function tokenOf(db: Db, secret: string): Promise<TokenRow | undefined> {
  return db
    .selectFrom("tokens")
    .selectAll()
    .where("hash", "=", secretHash(secret))
    .where((eb) => eb.or([eb("expires_at", "is", null), eb("expires_at", ">", inMinutes(0))]))
    .executeTakeFirst();
}
