import { createHash } from "node:crypto";
import { randomId } from "../system/durable.js";

import { nextPosition } from "./counters.js";
import type { AuditTable, Db } from "./tables.js";

type NewEntry = Pick<AuditTable, "actor" | "action" | "detail"> & { id?: string; at?: string };

/** The configuration is edited by hand too, so the audit trail records when the hub first ran with each version of it. */
export async function auditConfiguration(db: Db, text: string): Promise<void> {
  const fact = { name: "configuration", value: createHash("sha256").update(text).digest("hex") };
  if (
    await db
      .selectFrom("site")
      .select("name")
      .where((eb) => eb.and(fact))
      .executeTakeFirst()
  )
    return;
  await db.transaction().execute(async (transaction) => {
    await transaction
      .insertInto("site")
      .values(fact)
      .onConflict((conflict) => conflict.column("name").doUpdateSet(fact))
      .execute();
    await addAuditEntry(transaction, {
      actor: "hub",
      action: "configuration",
      detail: `Loaded the configuration with the SHA-256 ${fact.value}.`,
    });
  });
}

/** For an entry that may be stored some time after its event. */
export function auditEntry(actor: string, action: string, detail: string): Omit<AuditTable, "position"> {
  return { id: randomId(), at: new Date().toISOString(), actor, action, detail };
}

export async function addAuditEntry(db: Db, { id = randomId(), ...entry }: NewEntry): Promise<void> {
  const position = await nextPosition(db, "audit");
  await db
    .insertInto("audit")
    .values({ id, position, at: new Date().toISOString(), ...entry })
    .execute();
}
