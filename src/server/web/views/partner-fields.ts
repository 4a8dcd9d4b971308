// The settings that have a field of their own in the console's partner form. The rest are edited as YAML.
import { partnerShape } from "../../../config/schema.js";
import type { Role } from "../../../contract/exchange.js";

export interface Field {
  /** Of the setting. */
  name: string;
  label: string;
  /** `publicKeys` shows the keys in use. `publicKey` and `secret` start empty, and replace what is there. */
  kind: "text" | "list" | "flag" | "publicKeys" | "publicKey" | "secret";
  hint?: string;
}

export interface FieldGroup {
  title: string;
  fields: Field[];
}

const GROUPS: FieldGroup[] = [
  {
    title: "Log-in",
    fields: [
      { name: "sshKeys", label: "SSH public keys", kind: "publicKeys", hint: "One on each line." },
      { name: "password", label: "Password", kind: "secret", hint: "For a partner that cannot use a key." },
      { name: "requireBoth", label: "Require both a key and the password", kind: "flag" },
      {
        name: "allowFrom",
        label: "Allowed from",
        kind: "list",
        hint: "Addresses or ranges such as 192.0.2.0/24, one on each line. With none, only the hub's own machine.",
      },
      { name: "loginName", label: "SFTP user name", kind: "text", hint: "If it differs from the id." },
    ],
  },
  {
    title: "Encryption",
    fields: [
      {
        name: "pgpKey",
        label: "PGP public key",
        kind: "publicKey",
        hint: "Armored, as gpg --armor --export gives it.",
      },
      { name: "aesKey", label: "AES Crypt key", kind: "secret", hint: "The shared password, in place of a PGP key." },
      { name: "requireEncryption", label: "Reject files that are not encrypted", kind: "flag" },
      { name: "requireSignature", label: "Reject files that the partner has not signed", kind: "flag" },
      { name: "signOutputs", label: "Sign its outputs", kind: "flag" },
    ],
  },
  {
    title: "Files",
    fields: [
      { name: "submitterId", label: "Submitter ID", kind: "text", hint: "The four digits that HRA gave it." },
      {
        name: "clientNumber",
        label: "Client number",
        kind: "text",
        hint: "As in its file headers. The default is 4333.",
      },
      { name: "firstDay", label: "First day", kind: "text", hint: "Such as 2026-11-03. Its requests wait until then." },
      { name: "layout", label: "Layout", kind: "text", hint: "The layout of its files, by name." },
      { name: "deliverTo", label: "Deliver to", kind: "list", hint: "Ids of feed partners, one on each line." },
      {
        name: "trigger",
        label: "Trigger suffix",
        kind: "text",
        hint: "Such as .EOB, if an empty file ends each upload.",
      },
      {
        name: "collectWithinHours",
        label: "Hours to collect an output",
        kind: "text",
        hint: "After that, an uncollected output is a problem.",
      },
      { name: "strict", label: "Reject what the specification forbids, even if it can be read", kind: "flag" },
    ],
  },
  { title: "Mail", fields: [{ name: "email", label: "Contacts", kind: "list", hint: "One address on each line." }] },
];

export function fieldGroupsOf(role: Role): FieldGroup[] {
  const applies = ({ name }: Field): boolean => name in partnerShape || name in role.settings;
  return GROUPS.map(({ title, fields }) => ({ title, fields: fields.filter(applies) }));
}

export function fieldsOf(role: Role): Field[] {
  return fieldGroupsOf(role).flatMap(({ fields }) => fields);
}
