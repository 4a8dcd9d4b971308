import type { Config, Partner } from "./schema.js";

/** The partner, unless it is suspended or not in the configuration. Only an active partner's files move. */
export function activePartner({ partners }: Config, id: string): Partner | undefined {
  const partner = partners.get(id);
  return partner?.suspended ? undefined : partner;
}

export function isSuspendedPartner({ partners }: Config, id: string | null | undefined): boolean {
  return partners.get(id ?? "")?.suspended ?? false;
}
