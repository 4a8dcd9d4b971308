// What the outbox says of the files and markers that partners are owed.
import { lstat } from "node:fs/promises";
import { join } from "node:path";
import type { SitePaths } from "../../config/paths.js";
import type { Db, OutboxRow } from "../../store/tables.js";
import { unlessMissing } from "../../system/errors.js";
import {
  mailboxLane,
  type Delivery,
  type FileDelivery,
  type MarkerDelivery,
  type Progress,
  type PushStage,
} from "../../contract/delivery.js";

/** What goes into a partner's mailbox, or onto its server. */
export type Owed = FileDelivery | MarkerDelivery;

export function isCancelled({ delivery }: OutboxRow): boolean {
  return (JSON.parse(delivery) as Partial<Progress>).cancelled === true;
}

export function stageOf({ pushStage, uploaded }: Progress): PushStage | undefined {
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

export async function isPresent(path: string): Promise<boolean> {
  return (await unlessMissing(lstat(path))) !== undefined;
}
