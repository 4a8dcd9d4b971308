// Decides, for each entry of the configuration, whether it is the partner that had its id before.
import type { Partner } from "../../config/schema.js";
import { allOwners, idOfName } from "../../store/owners.js";
import type { Db, OwnerRow } from "../../store/tables.js";
import type { Site } from "../site.js";
import { credentialsOf, shareCredential } from "./credentials.js";

/** An entry of the configuration, beside what is recorded for its id. */
export interface Claimant extends Pick<OwnerRow, "credentials"> {
  partner: Partner;
  owner: OwnerRow | undefined;
  /** The retired owner that an operator has said it is. */
  reclaims: OwnerRow | undefined;
  /** The id's data is another partner's, or is still being moved. The entry must not be served until that is settled. */
  isContested: boolean;
}

/** Leaves out the entries whose record is up to date. */
export async function findClaimants(db: Db, site: Site): Promise<Claimant[]> {
  const owners = await allOwners(db);
  const byName = new Map(owners.map((owner) => [owner.name, owner]));
  const returning = new Map(
    owners.filter(({ state }) => state === "returning").map((row) => [idOfName(row.name), row]),
  );
  const moving = new Set(owners.flatMap(({ name, files_at }) => (files_at === null ? [] : idOfName(name))));
  return [...site.config.partners.values()].flatMap((partner) => {
    const [owner, reclaims] = [byName.get(partner.id), returning.get(partner.id)];
    const credentials = credentialsOf(site, partner);
    const isContested =
      !!reclaims || moving.has(partner.id) || (!!owner && !isSamePartner(owner, partner, credentials));
    const isRecorded = owner?.state === "present" && owner.credentials === credentials;
    return isRecorded && !isContested ? [] : { partner, credentials, owner, reclaims, isContested };
  });
}

export function isSamePartner(owner: OwnerRow, { exchange }: Partner, credentials: string | null): boolean {
  if (owner.state === "vacant" || (owner.exchange ?? exchange) !== exchange) return false;
  // New keys in an entry that never left are a change of keys. With no known credential there is nothing to compare.
  if (owner.state !== "absent" || owner.credentials === null) return true;
  return shareCredential(owner.credentials, credentials);
}
