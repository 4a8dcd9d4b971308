import { z } from "zod";
import type { KeyChanger } from "../../../site/partner-keys/decisions.js";
import { listKeys } from "../../../site/partner-keys/inventory.js";
import { submissionsOf } from "../../../site/partner-keys/submissions.js";
import { requireRole, runAction, type RequestContext } from "../request-context.js";
import { applyChange } from "./partner-changes.js";
import { visiblePartner } from "./site.js";

/** A PGP key with many signatures, or a photograph, is larger than the usual limit of a request. */
export const KEY_BODY_BYTES = 256 * 1024;

const keyFacts = z.object({
  kind: z.enum(["ssh", "pgp", "aes"]),
  fingerprint: z.string(),
  description: z.string(),
  weaknesses: z.array(z.string()),
});

export const partnerKeysSchema = z.object({
  keys: z.array(
    keyFacts.extend({
      state: z.enum(["current", "old", "ended"]),
      until: z.string().nullable(),
      lastUsedAt: z.string().nullable(),
    }),
  ),
  submitted: z.array(
    keyFacts.extend({ id: z.string(), publicKey: z.string(), submittedBy: z.string(), submittedAt: z.string() }),
  ),
});

export type PartnerKeys = z.infer<typeof partnerKeysSchema>;

export const submissionParams = z.object({ id: z.string(), submission: z.string() });

export async function partnerKeys(context: RequestContext, id: string): Promise<PartnerKeys> {
  const partner = visiblePartner(context, id);
  return {
    keys: await listKeys(context, context.web.hub.site, partner),
    submitted: await submissionsOf(context.db, id),
  };
}

export function requireSubmitter(context: RequestContext, id: string): void {
  visiblePartner(context, id);
  requireRole(context, ["operator", "partner"]);
}

export function requireDecider(context: RequestContext, id: string): void {
  visiblePartner(context, id);
  requireRole(context, ["operator"]);
}

export function keyChanger(context: RequestContext, actionId: string): KeyChanger {
  const { db, now, actor, web } = context;
  return {
    ...{ db, now, actor, site: web.hub.site },
    apply: () => applyChange(context),
    act: (name, input) => runAction(context, name, input, actionId),
  };
}
