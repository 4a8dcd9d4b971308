import type { Config, Partner } from "../../config/schema.js";
import { roleOf } from "../../exchanges/index.js";
import type { TaskContext } from "./task-context.js";

export function pgpPartnersOf({ partners }: Config): Partner[] {
  return [...partners.values()].filter(({ pgpKey }) => pgpKey);
}

/** Loading openpgp and unlocking the hub's keys take long, and the first PGP file need not wait for them. */
export async function prepareForPgp({ site }: TaskContext): Promise<void> {
  await import("../../crypto/pgp.js");
  await site.hubPgpKeys();
  for (const { folders } of new Set(pgpPartnersOf(site.config).map(roleOf)))
    for (const { inbox } of folders) await inbox?.handler();
}
