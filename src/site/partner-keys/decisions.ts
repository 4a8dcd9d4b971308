// A key changes in two steps: batchdock.yaml is edited, and then an action audits that and mails the partner. If the
// second step is lost, the submission still waits, and approving it again finds the key in use and finishes.
import type { Reader } from "../../contract/reader.js";
import { aboutFile, UserError } from "../../system/errors.js";
import { findClaimants } from "../owners/claimants.js";
import { withConfigLock } from "../partners/change-config.js";
import { changePartner } from "../partners/change-partner.js";
import type { Site } from "../site.js";
import { addKey, isInUse, overlapOf, type Overlap } from "./change-keys.js";
import { weaknessWarning, type KeyKind } from "./inventory.js";
import { readNewKey, type NewKey } from "./new-key.js";
import { requireSubmission } from "./submissions.js";

/** A command, or a request to the console or the API. */
export interface KeyChanger extends Pick<Reader, "db" | "now"> {
  site: Site;
  actor: string;
  /** Waits until the hub has loaded the saved configuration. */
  apply(): Promise<unknown>;
  act(name: string, input: object): Promise<string>;
}

export interface KeyChange {
  message: string;
  warning?: string;
}

export async function addPartnerKey(
  changer: KeyChanger,
  partnerId: string,
  file: { kind: KeyKind; name: string; content: Buffer },
  overlap: Partial<Overlap>,
): Promise<KeyChange> {
  const { site } = changer;
  const partner = site.partner(partnerId);
  const key = await aboutFile(file.name, () => readNewKey(site, partner, file.kind, file.content));
  if (await isInUse(site, partner, key)) throw new UserError(`${partnerId} has this key already.`);
  await install(changer, partnerId, key, overlap);
  return announce(changer, "add-key", partnerId, key);
}

export async function approveKey(
  changer: KeyChanger,
  partnerId: string,
  id: string,
  overlap: Partial<Overlap>,
): Promise<KeyChange> {
  const { db, site } = changer;
  const partner = site.partner(partnerId);
  const { kind, public_key } = await requireSubmission(db, partnerId, id);
  // Checked again, because it may have expired while it waited.
  const key = await readNewKey(site, partner, kind, Buffer.from(public_key));
  // A configuration that is managed elsewhere gets the key from there, and then needs no edit.
  if (!(await isInUse(site, partner, key)))
    await install(changer, partnerId, key, overlap, (locked) => requireOwnSubmission(db, locked, partnerId, id));
  return announce(changer, "approve-key", partnerId, key, id);
}

/** Under the configuration's lock, so that a key is never both put to use and rejected. */
export function rejectKey(changer: KeyChanger, partnerId: string, id: string, reason: string): Promise<string> {
  return withConfigLock(changer.site.paths.root, async (site) => {
    const { kind, fingerprint, public_key } = await requireSubmission(changer.db, partnerId, id);
    const key = { kind, fingerprint, content: Buffer.from(public_key) };
    if (await isInUse(site, site.partner(partnerId), key))
      throw new UserError("This key is in use already. Approve it, and remove it afterwards if it must go.");
    return changer.act("reject-key", { partner: partnerId, id, reason });
  });
}

/** Until an id's former owner is retired, what waits under the id is that owner's. */
async function requireOwnSubmission(db: Reader["db"], site: Site, partnerId: string, id: string): Promise<void> {
  if ((await findClaimants(db, site)).some(({ partner, isContested }) => partner.id === partnerId && isContested))
    throw new UserError("The entry is a new partner, and the id's former owner submitted this key.");
  await requireSubmission(db, partnerId, id);
}

async function install(
  { site, actor, now }: KeyChanger,
  partnerId: string,
  key: NewKey,
  given: Partial<Overlap>,
  checkUnderLock?: (locked: Site) => Promise<void>,
): Promise<void> {
  const overlap = overlapOf(site.config, now, given);
  await changePartner(site.paths.root, partnerId, actor, async (entry, context) => {
    await checkUnderLock?.(context.site);
    if (!(await isInUse(context.site, context.partner, key))) await addKey(entry, context, key, overlap);
  });
}

async function announce(
  changer: KeyChanger,
  action: string,
  partner: string,
  key: NewKey,
  id?: string,
): Promise<KeyChange> {
  await changer.apply();
  const message = await changer.act(action, { partner, id, kind: key.kind, fingerprint: key.fingerprint });
  return { message, warning: weaknessWarning(key) };
}
