import { join } from "node:path";
import type { Stage } from "../sftp/hand-over.js";
import type { SitePaths } from "../site/paths.js";
import type { Db, OutboxRow } from "../store/tables.js";
import { mailboxLane, type Delivery, type FileDelivery, type MarkerDelivery, type Progress } from "./delivery.js";
import type { Courier } from "./push.js";

type Changes = (db: Db) => Promise<unknown>;

/** What goes into a partner's mailbox, or onto its server. */
export type Owed = FileDelivery | MarkerDelivery;

/** A row of the outbox, and the ways to move it on. Each commits together with the changes that it is handed. */
export interface Errand<Kind> {
  delivery: Kind;
  courier: Courier;
  /** Throws `Cancelled` once the row is, so a cancel and the step that a note announces never pass each other. */
  note(progress: Partial<Progress>, changes?: Changes): Promise<void>;
  finish(changes?: Changes): Promise<void>;
  isCancelled(): Promise<boolean>;
}

export class Cancelled extends Error {}

export function errandOf<Kind extends Delivery>(
  store: Db,
  row: OutboxRow,
  delivery: Kind,
  courier: Courier,
): Errand<Kind> {
  const { position } = row;
  let noted = row.delivery;
  return {
    delivery,
    courier,
    async note(progress, changes) {
      const changed = JSON.stringify({ ...(JSON.parse(noted) as object), ...progress });
      await store.transaction().execute(async (db) => {
        const update = db.updateTable("outbox").set({ delivery: changed }).where("position", "=", position);
        if (!(await update.where("delivery", "=", noted).returning("position").executeTakeFirst()))
          throw new Cancelled("It has been cancelled.");
        await changes?.(db);
      });
      noted = changed;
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

export function isCancelled({ delivery }: OutboxRow): boolean {
  return (JSON.parse(delivery) as Partial<Progress>).cancelled === true;
}

export function stageOf({ pushStage, uploaded }: Progress): Stage | undefined {
  return pushStage ?? (uploaded ? "renaming" : undefined);
}

export function stagedPathOf({ outgoing }: SitePaths, { kind, fileId }: Owed): string {
  return join(outgoing, kind === "marker" ? `${fileId}.marker` : fileId);
}

/** In their order. */
export async function owedTo(db: Db, partnerId: string): Promise<{ position: number; delivery: Owed }[]> {
  const lane = db.selectFrom("outbox").selectAll().where("lane", "=", mailboxLane(partnerId));
  return (await lane.orderBy("position").execute()).flatMap(({ position, delivery: text }) => {
    const delivery = JSON.parse(text) as Delivery;
    return delivery.kind === "file" || delivery.kind === "marker" ? { position, delivery } : [];
  });
}
