import { randomId } from "../system/durable.js";
import { nextNumber } from "./counters.js";
import type { AuditTable, Db } from "./tables.js";

type NewEntry = Pick<AuditTable, "actor" | "action" | "detail"> & { id?: string };

export async function addAuditEntry(db: Db, { id = randomId(), ...entry }: NewEntry): Promise<void> {
  const position = await nextNumber(db, "audit");
  await db
    .insertInto("audit")
    .values({ id, position, at: new Date().toISOString(), ...entry })
    .execute();
}
