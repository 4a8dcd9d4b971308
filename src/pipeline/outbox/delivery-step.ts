import type { Leased } from "../runtime/leased.js";
import type { Db, OutboxRow } from "../../store/tables.js";
import type { Delivery, Progress } from "../../contract/delivery.js";
import { isCancelled } from "../processing/pending-outputs.js";
import type { PushClient } from "./push.js";

type Changes = (db: Db) => Promise<unknown>;

/** One row of the outbox. `save` and `finish` each commit in one transaction with the `changes` that they are given. */
export interface DeliveryStep<Kind> {
  delivery: Kind;
  /** The lease of the row's queue, through which the step reaches the database, the files and the workers. */
  leased: Leased;
  pushClient: PushClient;
  /** Throws `Cancelled` if the row has been cancelled, so a step never starts after a cancel has committed. */
  save(progress: Partial<Progress>, changes?: Changes): Promise<void>;
  finish(changes?: Changes): Promise<void>;
  isCancelled(): Promise<boolean>;
}

export class Cancelled extends Error {}

export function deliveryStepOf<Kind extends Delivery>(
  leased: Leased,
  row: OutboxRow,
  delivery: Kind,
  pushClient: PushClient,
): DeliveryStep<Kind> {
  const { position } = row;
  const { db: store } = leased;
  let saved = row.delivery;
  return {
    delivery,
    leased,
    pushClient,
    async save(progress, changes) {
      const changed = JSON.stringify({ ...(JSON.parse(saved) as object), ...progress });
      await store.transaction().execute(async (db) => {
        const update = db.updateTable("outbox").set({ delivery: changed }).where("position", "=", position);
        if (!(await update.where("delivery", "=", saved).returning("position").executeTakeFirst()))
          throw new Cancelled("It has been cancelled.");
        await changes?.(db);
      });
      saved = changed;
    },
    finish: (changes) =>
      store.transaction().execute(async (db) => {
        await db.deleteFrom("outbox").where("position", "=", position).execute();
        await changes?.(db);
      }),
    async isCancelled() {
      const now = await store.selectFrom("outbox").selectAll().where("position", "=", position).executeTakeFirst();
      return !now || isCancelled(now);
    },
  };
}
