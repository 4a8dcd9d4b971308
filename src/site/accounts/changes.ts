// What the console writes about a user, as data, so that it can wait outside a locked database. Each change has two
// forms that must agree: `storeAccountChange` for the tables, and `withChanges` for a reader while it waits. Both are
// safe to repeat, and a change that was authorized by a password is ignored once an operator has reset that password.
import type { Db, Tables, UserRow } from "../../store/tables.js";

export type SessionRow = Tables["sessions"];

export type AccountChange =
  | { kind: "open-session"; session: SessionRow; passwordHash: string }
  | SignOn
  | { kind: "end-user"; name: string }
  | { kind: "touch-session"; hash: string; at: string }
  | { kind: "close-session"; hash: string }
  | { kind: "use-code"; name: string; step: number }
  | { kind: "set-zone"; name: string; zone: string | null }
  | { kind: "change-user"; name: string; passwordHash: string; values: UserValues; keptSession: string };

/** Makes or updates the user. Sessions that were opened with other claims end. `totp` is a sealed null, in base64. */
interface SignOn {
  kind: "sign-on";
  user: Pick<UserRow, "name" | "role" | "partner"> & { sign_on: string };
  totp: string;
  session: SessionRow;
}

/** `totp` is sealed, in base64. */
export type UserValues = Pick<UserRow, "password_hash" | "must_change"> | { totp: string; totp_step: number };

export interface AccountState {
  user?: UserRow;
  session?: SessionRow;
}

function columnsOf(values: UserValues): Partial<UserRow> {
  return "totp" in values ? { ...values, totp: Buffer.from(values.totp, "base64") } : values;
}

function newUserOf({ user, totp, session }: SignOn): UserRow {
  const unused = { password_hash: "", must_change: 0, totp: Buffer.from(totp, "base64"), totp_step: 0 };
  return { ...user, ...unused, time_zone: null, created_at: session.seen_at };
}

function isSameSignOn(user: Pick<UserRow, "role" | "partner" | "sign_on">, { user: next }: SignOn): boolean {
  return user.role === next.role && user.partner === next.partner && user.sign_on === next.sign_on;
}

async function addSession(db: Db, session: SessionRow): Promise<void> {
  await db.deleteFrom("sessions").where("expires_at", "<", session.seen_at).execute();
  await db
    .insertInto("sessions")
    .values(session)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

/** Returns false if the change no longer applies: the code has been used, or the password has changed. */
export async function storeAccountChange(db: Db, change: AccountChange): Promise<boolean> {
  switch (change.kind) {
    case "open-session": {
      const { session, passwordHash } = change;
      const user = db.selectFrom("users").select("name").where("name", "=", session.user_name);
      if (!(await user.where("password_hash", "=", passwordHash).executeTakeFirst())) return false;
      await addSession(db, session);
      return true;
    }
    case "sign-on": {
      const { user, session } = change;
      const before = await db.selectFrom("users").selectAll().where("name", "=", user.name).executeTakeFirst();
      await db
        .insertInto("users")
        .values(newUserOf(change))
        .onConflict((conflict) => conflict.column("name").doUpdateSet(user))
        .execute();
      if (before && !isSameSignOn(before, change))
        await db.deleteFrom("sessions").where("user_name", "=", user.name).execute();
      await addSession(db, session);
      return true;
    }
    case "end-user":
      await db.deleteFrom("users").where("name", "=", change.name).execute();
      await db.deleteFrom("sessions").where("user_name", "=", change.name).execute();
      return true;
    case "touch-session":
      await db.updateTable("sessions").set({ seen_at: change.at }).where("hash", "=", change.hash).execute();
      return true;
    case "close-session":
      await db.deleteFrom("sessions").where("hash", "=", change.hash).execute();
      return true;
    case "use-code": {
      const use = db.updateTable("users").set({ totp_step: change.step }).where("name", "=", change.name);
      return (await use.where("totp_step", "<", change.step).executeTakeFirst()).numUpdatedRows === 1n;
    }
    case "set-zone":
      await db.updateTable("users").set({ time_zone: change.zone }).where("name", "=", change.name).execute();
      return true;
    case "change-user": {
      const { name, passwordHash, values, keptSession } = change;
      const update = db.updateTable("users").set(columnsOf(values)).where("name", "=", name);
      const { numUpdatedRows } = await update.where("password_hash", "=", passwordHash).executeTakeFirst();
      if (numUpdatedRows === 0n) return false;
      await db.deleteFrom("sessions").where("user_name", "=", name).where("hash", "!=", keptSession).execute();
      return true;
    }
  }
}

/** A user, and their session of the given hash, as they will be once the changes are stored. */
export function withChanges({ user, session }: AccountState, changes: AccountChange[], hash?: string): AccountState {
  for (const change of changes) {
    if (change.kind === "sign-on" && change.session.hash === hash) user ??= newUserOf(change);
    if (!user) continue;
    const isSameUser = "name" in change && change.name === user.name;
    const hasPassword = "passwordHash" in change && change.passwordHash === user.password_hash;
    switch (change.kind) {
      case "open-session":
        if (change.session.hash === hash && hasPassword) session ??= change.session;
        break;
      case "sign-on":
        if (change.user.name !== user.name) break;
        if (!isSameSignOn(user, change)) session = undefined;
        if (change.session.hash === hash) session ??= change.session;
        user = { ...user, ...change.user };
        break;
      case "end-user":
        if (isSameUser) [user, session] = [undefined, undefined];
        break;
      case "touch-session":
        if (session && change.hash === hash) session = { ...session, seen_at: change.at };
        break;
      case "close-session":
        if (change.hash === hash) session = undefined;
        break;
      case "use-code":
        if (isSameUser) user = { ...user, totp_step: Math.max(user.totp_step, change.step) };
        break;
      case "set-zone":
        if (isSameUser) user = { ...user, time_zone: change.zone };
        break;
      case "change-user":
        if (!isSameUser || !hasPassword) break;
        user = { ...user, ...columnsOf(change.values) };
        if (change.keptSession !== hash) session = undefined;
    }
  }
  return { user, session };
}
