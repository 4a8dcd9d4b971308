import type { Db } from "./tables.js";

/** Counts from 1. In a transaction that is rolled back, the number is given again: there are no gaps. */
export async function nextNumber(db: Db, name: string): Promise<number> {
  return reserveNumbers(db, name, 1);
}

/** Takes `count` consecutive numbers, and gives the first. */
export async function reserveNumbers(db: Db, name: string, count: number): Promise<number> {
  const { value } = await db
    .insertInto("counters")
    .values({ name, value: count })
    .onConflict((conflict) =>
      conflict.column("name").doUpdateSet((eb) => ({ value: eb("counters.value", "+", count) })),
    )
    .returning("value")
    .executeTakeFirstOrThrow();
  return value - count + 1;
}
