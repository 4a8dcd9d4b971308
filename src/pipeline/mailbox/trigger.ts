import type { BigIntStats } from "node:fs";
import { MARKER_SUFFIX } from "../../contract/mailbox-names.js";

export interface Trigger {
  /** The path below the inbox. */
  name: string;
  /** The same without its suffix: the name of what it closes. */
  stem: string;
  /** Distinguishes this trigger from a later one of the same name. */
  identity: string;
  isEmpty: boolean;
}

export function identityOf(stats: BigIntStats): string {
  return `${stats.ino}:${stats.ctimeNs}`;
}

/** Triggers whose batch has been claimed. Each stays in the mailbox until its marker replaces it. */
export class HeldTriggers {
  private readonly byPath = new Map<string, string[]>();

  /** The identities of the held triggers that have this name. */
  identities(partnerId: string, folder: string, { name }: Pick<Trigger, "name">): string[] {
    return this.byPath.get(`${partnerId}/${folder}/${name}`) ?? [];
  }

  hold(partnerId: string, folder: string, trigger: Trigger): void {
    this.byPath.set(`${partnerId}/${folder}/${trigger.name}`, [
      ...this.identities(partnerId, folder, trigger),
      trigger.identity,
    ]);
  }

  forget(partnerId: string): void {
    for (const path of this.byPath.keys()) if (path.startsWith(`${partnerId}/`)) this.byPath.delete(path);
  }

  release(partnerId: string, folder: string, trigger: Trigger): void {
    const left = this.identities(partnerId, folder, trigger).filter((identity) => identity !== trigger.identity);
    if (left.length > 0) this.byPath.set(`${partnerId}/${folder}/${trigger.name}`, left);
    else this.byPath.delete(`${partnerId}/${folder}/${trigger.name}`);
  }
}

export function markerName(trigger: Trigger): string {
  return trigger.stem + MARKER_SUFFIX;
}
