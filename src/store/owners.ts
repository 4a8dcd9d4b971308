// Who has each partner id. When a partner is retired, all that is stored under its id gets a name that no partner can
// have, such as first-bank~1. So no query needs a filter to keep it from the id's next owner.
import type { Db, OwnerRow } from "./tables.js";

const MARK = "~";

export function isRetiredName(name: string): boolean {
  return name.includes(MARK);
}

/** The id that a retired name stands for. An id is returned as it is. */
export function idOfName(name: string): string {
  return name.split(MARK)[0] ?? name;
}

export function allOwners(db: Db): Promise<OwnerRow[]> {
  return db.selectFrom("partner_owners").selectAll().orderBy("name").execute();
}

export function findOwner(db: Db, name: string): Promise<OwnerRow | undefined> {
  return db.selectFrom("partner_owners").selectAll().where("name", "=", name).executeTakeFirst();
}

/** Oldest first. */
export function retiredOwners(db: Db): Promise<OwnerRow[]> {
  return db.selectFrom("partner_owners").selectAll().where("until", "is not", null).orderBy("until").execute();
}

export async function saveOwner(db: Db, owner: Pick<OwnerRow, "name" | "state"> & Partial<OwnerRow>): Promise<void> {
  await db
    .insertInto("partner_owners")
    .values(owner)
    .onConflict((conflict) => conflict.column("name").doUpdateSet(owner))
    .execute();
}

export async function nextRetiredName(db: Db, id: string): Promise<string> {
  const taken = new Set((await retiredOwners(db)).map(({ name }) => name));
  let number = 1;
  while (taken.has(id + MARK + String(number))) number++;
  return id + MARK + String(number);
}

/** Deletes a partner's users, their sessions, and its tokens. */
export async function endAccounts(db: Db, id: string): Promise<{ users: number; tokens: number }> {
  const names = db.selectFrom("users").select("name").where("partner", "=", id);
  await db.deleteFrom("sessions").where("user_name", "in", names).execute();
  const users = await db.deleteFrom("users").where("partner", "=", id).returning("name").execute();
  const tokens = await db.deleteFrom("tokens").where("partner", "=", id).returning("name").execute();
  return { users: users.length, tokens: tokens.length };
}
