import type { Db } from "./tables.js";

/** True once for each name, for a notice that must not be repeated. Use it in the transaction that queues the notice. */
export async function isFirstTime(db: Db, name: string): Promise<boolean> {
  const added = await db
    .insertInto("notices")
    .values({ name })
    .onConflict((conflict) => conflict.doNothing())
    .returning("name")
    .executeTakeFirst();
  return added !== undefined;
}
