// A partner as `partner list` and `partner show` give it. Users' scripts depend on these names.
import { loginNameOf } from "../../config/login.js";
import type { Partner } from "../../config/schema.js";
import type { Site } from "../site.js";
import { entryOf, type PartnerEntry } from "./entries.js";

export interface PartnerSummary {
  id: string;
  exchange: string;
  role: string;
  status: "active" | "suspended";
  suspended: boolean;
  loginName: string;
  allowFrom: string[];
  email: string[];
  encryption: "pgp" | "aes" | "none";
  push: boolean;
  pull: boolean;
}

export function partnerSummary(partner: Partner): PartnerSummary {
  const { id, exchange, role, suspended, allowFrom, email } = partner;
  return {
    id,
    exchange,
    role,
    status: suspended ? "suspended" : "active",
    suspended,
    loginName: loginNameOf(partner),
    allowFrom,
    email,
    encryption: partner.pgpKey ? "pgp" : partner.aesKey ? "aes" : "none",
    push: partner.push !== undefined,
    pull: partner.pull !== undefined,
  };
}

/** The settings only say where a secret is. A private key that was pasted in place of a path or a public key is left out. */
export function shownSettings(site: Site, id: string): PartnerEntry {
  const hide = (_name: string, value: unknown): unknown =>
    typeof value === "string" && /PRIVATE KEY|PuTTY-User-Key-File/.test(value) ? "(a private key)" : value;
  return JSON.parse(JSON.stringify(entryOf(site, id), hide)) as PartnerEntry;
}
