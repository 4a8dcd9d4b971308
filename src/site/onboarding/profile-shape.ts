// The JSON of `partner profile` and of the API. Users' scripts depend on these names.
import { z } from "zod";

const texts = z.array(z.string());
const optionalText = z.string().nullable();
const pgpKey = z.object({ fingerprint: z.string(), expiresAt: optionalText }).nullable();

export const profileShape = z.object({
  id: z.string(),
  exchange: z.string(),
  role: z.string(),
  sandbox: z.boolean(),
  hub: z.object({
    address: optionalText.describe("Null if the hub does not know how partners reach it"),
    hostKeys: texts,
    pgpKey,
    console: optionalText,
    mailFrom: z.string(),
    contacts: texts,
  }),
  login: z
    .object({
      userName: z.string(),
      sshKeys: texts,
      hasPassword: z.boolean(),
      requireBoth: z.boolean(),
      allowFrom: texts,
      startFolder: optionalText,
    })
    .nullable()
    .describe("Null if the partner has no log-in on the hub's own SFTP server"),
  servers: z
    .array(
      z.object({
        use: z.enum(["push", "pull"]),
        host: z.string(),
        port: z.int(),
        user: z.string(),
        folder: z.string(),
        folders: z.record(z.string(), z.string()),
        hostKeys: texts,
        hubKey: optionalText.describe("The public key that the hub logs in with"),
        hasPassword: z.boolean(),
      }),
    )
    .describe("The partner's own servers"),
  files: z.object({
    sendsTo: texts,
    fetchesFrom: texts,
    trigger: optionalText,
    formats: texts,
    settings: z.record(z.string(), z.string()),
  }),
  encryption: z.object({
    kind: z.enum(["pgp", "aes", "none"]),
    pgpKey,
    aesVersion: optionalText,
    mustEncrypt: z.boolean(),
    mustSign: z.boolean(),
    outputsAreSigned: z.boolean(),
  }),
  contacts: texts,
  times: z.array(z.object({ what: z.string(), when: z.string() })),
});

export type Profile = z.infer<typeof profileShape>;
