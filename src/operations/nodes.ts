import { nodesUp } from "../pipeline/cluster/nodes-up.js";
import type { Db } from "../store/tables.js";
import { UserError } from "../system/errors.js";

/** A paused or disconnected node has no visible session, so all leases are ended to keep it from committing. */
export async function requireNodesDown(db: Db, reason: string): Promise<void> {
  const nodes = await nodesUp(db);
  if (nodes.length > 0) throw new UserError(`Stop every node first: ${reason}. Up: ${nodes.join(", ")}.`);
  await db
    .updateTable("leases")
    .set((eb) => ({ epoch: eb("epoch", "+", 1) }))
    .execute();
}
