import { z } from "zod";
import type { Action } from "../../contract/exchange.js";
import { exchanges } from "../../exchanges/index.js";
import { reserveNumbers, SEQUENCE_ADVANCE, sequenceAdvance } from "../../store/counters.js";
import type { Db } from "../../store/tables.js";
import { UserError } from "../../system/errors.js";

/** The numbers that partners see, as far as they have been used. */
export async function listSequences(db: Db): Promise<{ name: string; next: number }[]> {
  const prefixes = exchanges.flatMap(({ sequences = [] }) => sequences);
  const advance = await sequenceAdvance(db);
  return (await db.selectFrom("counters").selectAll().orderBy("name").execute())
    .filter(({ name }) => prefixes.some((prefix) => name.startsWith(prefix)))
    .map(({ name, value }) => ({ name, next: value + advance + 1 }));
}

export const advanceSequences: Action = async ({ db }, input) => {
  const { count, name } = z.object({ count: z.int().positive(), name: z.string().optional() }).parse(input);
  if (name !== undefined && !(await listSequences(db)).some((sequence) => sequence.name === name)) {
    throw new UserError(`There is no sequence "${name}". batchdock sequences lists them.`);
  }
  await reserveNumbers(db, name ?? SEQUENCE_ADVANCE, count);
  return `Advanced ${name ?? "every sequence"} by ${count}.`;
};
