import { join } from "node:path";
import type { Logger } from "pino";
import type { Clock } from "../../../system/clock.js";
import type { Leased } from "../../runtime/leased.js";
import type { ClaimNote } from "../claim/claims.js";
import type { FarFolder } from "./far-folder.js";
import type { PulledPartner } from "./survey.js";

/** What the steps of one pull share. */
export interface PullContext {
  partner: PulledPartner;
  far: FarFolder;
  leased: Leased;
  clock: Clock;
  log: Logger;
  /** Makes a claim, and resolves once it is in the vault and the database. */
  keep(note: ClaimNote, source: string | undefined): Promise<void>;
}

/** Where a partner's downloads wait. Only the holder of its lease uses it. */
export function stagingOf({ site }: Leased, partnerId: string): string {
  return join(site.paths.uploads, `pull-${partnerId}`);
}
