// The settings that `push` and `pull` share: how to reach a partner's server and log in.
import type { z } from "zod";
import { choice, list, secret, text, wholeNumber } from "./values.js";

/** `allowAlgorithms` can add these to `sftp.remoteAlgorithms`. The strongest of each kind is first. */
export const OLD_ALGORITHMS = {
  "key exchange": ["diffie-hellman-group14-sha1", "diffie-hellman-group-exchange-sha1", "diffie-hellman-group1-sha1"],
  "host key": ["ssh-rsa", "ssh-dss"],
  cipher: ["aes256-cbc", "aes192-cbc", "aes128-cbc", "3des-cbc"],
  MAC: [
    "hmac-sha1-etm@openssh.com",
    "hmac-sha1",
    "hmac-sha2-512-96",
    "hmac-sha2-256-96",
    "hmac-ripemd160",
    "hmac-sha1-96",
    "hmac-md5",
    "hmac-md5-96",
  ],
} as const;

const DEFAULT_KEY = "keys/ssh_push_key";

export const remoteServerShape = {
  host: text,
  port: wholeNumber(1, 65_535).default(22),
  user: text,
  hostKey: list(text).refine((pins) => pins.length > 0, "Pin the server's public key, or its SHA256: fingerprint."),
  key: text.optional(),
  passphrase: secret.optional(),
  password: secret.optional(),
  folder: text.default("."),
  timeoutSeconds: wholeNumber(1, 3600).default(30),
  allowAlgorithms: list(choice(...Object.values(OLD_ALGORITHMS).flat())),
};

export type RemoteSettings = z.infer<z.ZodObject<typeof remoteServerShape>>;

export type RemoteUse = "push" | "pull";

export function remoteServersOf(partner: Partial<Record<RemoteUse, RemoteSettings>>): [RemoteUse, RemoteSettings][] {
  return (["push", "pull"] as const).flatMap((use) => (partner[use] ? [[use, partner[use]]] : []));
}

export function keyFileOf({ key }: RemoteSettings): string {
  return key ?? DEFAULT_KEY;
}

/** With a password and no `key`, the hub's default key serves only a server that asks for a key as well. */
export function reliesOnKey({ key, password }: RemoteSettings): boolean {
  return key !== undefined || password === undefined;
}
