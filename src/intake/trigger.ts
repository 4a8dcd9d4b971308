import type { BigIntStats } from "node:fs";
import { MARKER_SUFFIX } from "../mailbox/names.js";

export interface Trigger {
  /** The path below the inbox. */
  name: string;
  /** The same without its suffix: the name of what it closes. */
  stem: string;
  /** Tells this trigger from a later one of the same name. */
  identity: string;
  isEmpty: boolean;
}

export function identityOf(stats: BigIntStats): string {
  return `${stats.ino}:${stats.ctimeNs}`;
}

export function markerName(trigger: Trigger): string {
  return trigger.stem + MARKER_SUFFIX;
}
