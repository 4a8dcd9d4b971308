import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { createSecureContext } from "node:tls";
import type { Key, PrivateKey } from "openpgp";
import { passwordFromKeyFile } from "../crypto/aes-crypt-keys.js";
import { Keyring } from "../crypto/keyring.js";
import type { PgpKeyFile } from "../crypto/pgp-keys.js";
import type { SshIdentity } from "../crypto/ssh-private-keys.js";
import { utf16Encoding } from "../records/encodings.js";
import { codeOf, messageOf, RetryableError } from "../system/errors.js";
import type { ConfigText, SettingPath } from "./config-text.js";
import { keyFileOf, reliesOnKey, remoteServersOf, type RemoteSettings } from "./remote-server.js";
import type { Config } from "./schema.js";
import { offeredByServer } from "./ssh-policy.js";
import type { Secret } from "./values.js";

/** Reads the keys and secrets that a configuration names. Paths are relative to the site. */
export class Keys {
  constructor(private readonly root: string) {}

  file(path: string): Buffer {
    try {
      return readFileSync(resolve(this.root, path));
    } catch (error) {
      if (codeOf(error) === "ENOENT") throw new RetryableError(`There is no file ${resolve(this.root, path)}.`);
      throw error;
    }
  }

  /** Without the byte-order mark and the line end that an editor leaves. */
  secret(secret: Secret): string {
    const bytes = this.bytesOf(secret);
    return withoutLineEnd(new TextDecoder(utf16Encoding(bytes)).decode(bytes));
  }

  /** A key that was locked by reading the same file has the byte-order mark in its passphrase, so both are tried. */
  passphrases(secret: Secret | undefined): string[] {
    return secret ? [...new Set([this.secret(secret), withoutLineEnd(this.bytesOf(secret).toString())])] : [];
  }

  /** A password for the hub's own server, or for a partner's. */
  loginPassword(secret: Secret): string {
    return passwordIn(this.bytesOf(secret));
  }

  keyring(siteKey: Secret): Keyring {
    return new Keyring(this.secret(siteKey), () => this.secret(siteKey));
  }

  aesPassword(key: Secret): string {
    return passwordFromKeyFile(this.bytesOf(key));
  }

  /** The key that a partner's files are encrypted to. */
  async pgpRecipient(path: string, allowLegacy: boolean, config: Config): Promise<Key> {
    const { recipientAmong } = await import("../crypto/pgp-keys.js");
    return recipientAmong((await this.partnerPgpKeys(this.file(path), config)).keys, allowLegacy);
  }

  /** A key ring that a partner exports whole holds the hub's key too. That key is left out, since the partner could not decrypt with it. */
  async partnerPgpKeys(content: Buffer, { pgpKeys }: Config): Promise<PgpKeyFile> {
    const { readPublicPgpKeys } = await import("../crypto/pgp-keys.js");
    const read = await readPublicPgpKeys(content);
    if (read.keys.length === 1) return read;
    const ofHub = (await Promise.all(pgpKeys.map(({ file }) => this.publicPgpKeys(file)))).flatMap(({ keys }) => keys);
    const [first, ...others] = read.keys.filter(
      (key) => !ofHub.some((own) => own.getFingerprint() === key.getFingerprint()),
    );
    return first ? { ...read, keys: [first, ...others] } : read;
  }

  async publicPgpKeys(path: string): Promise<PgpKeyFile> {
    const { readPublicPgpKeys } = await import("../crypto/pgp-keys.js");
    return readPublicPgpKeys(this.file(path));
  }

  async privatePgpKeys({ file, passphrase }: Config["pgpKeys"][number]): Promise<PrivateKey[]> {
    const { unlockPgpKeys } = await import("../crypto/pgp-keys.js");
    return unlockPgpKeys(this.file(file), this.passphrases(passphrase));
  }

  async remoteKey(server: RemoteSettings): Promise<SshIdentity> {
    const { openPrivateSshKey } = await import("../crypto/ssh-private-keys.js");
    return openPrivateSshKey(this.file(keyFileOf(server)), this.passphrases(server.passphrase));
  }

  bytesOf(secret: Secret): Buffer {
    if ("file" in secret) return this.file(secret.file);
    const value = process.env[secret.env];
    if (!value) throw new RetryableError(`The environment variable ${secret.env} is not set.`);
    return Buffer.from(value);
  }
}

/** Where `partner add` puts a partner's key. */
export function partnerKeyPath(id: string, kind: "pgp" | "aes" | "password"): string {
  return `keys/partners/${id}.${{ pgp: "pub.asc", aes: "aes.key", password: "password" }[kind]}`;
}

/** Spaces are part of a password. A byte-order mark and blank lines after it are not. */
export function passwordIn(bytes: Buffer): string {
  const password = new TextDecoder(utf16Encoding(bytes)).decode(bytes).replace(/[\r\n]\s*$/, "");
  if (password === "") throw new RetryableError("The password is empty.");
  if (/[\r\n]/.test(password)) throw new RetryableError("It has several lines. Give the password alone, on one.");
  if (/[\0\uFFFD]/.test(password)) throw new RetryableError("The password is not text in UTF-8. Save it as UTF-8.");
  return password;
}

function withoutLineEnd(text: string): string {
  return text.replace(/\r?\n$/, "");
}

export function privateKeyFilesOf({
  siteKey,
  pgpKeys,
  sftp,
  web,
  webhooks,
  mail,
  database,
  partners,
}: Config): string[] {
  const ofPartners = [...partners.values()].flatMap((partner) => [
    partner.aesKey,
    ...partner.oldKeys.map(({ aesKey }) => aesKey),
    ...remoteServersOf(partner).flatMap(([, server]) => [
      reliesOnKey(server) ? keyFileOf(server) : undefined,
      server.passphrase,
      server.password,
    ]),
  ]);
  const named = [
    siteKey,
    ...pgpKeys.flatMap(({ file, passphrase }) => [file, passphrase]),
    ...sftp.hostKeys,
    mail.smtp?.password,
    typeof database.url === "string" ? undefined : database.url,
    web.tls?.key,
    web.oidc?.clientSecret,
    ...webhooks.map(({ secret }) => secret),
    ...ofPartners,
    ...[...partners.values()].map(({ password }) => password),
  ];
  return [...new Set(named.flatMap((one) => (typeof one === "string" ? one : one && "file" in one ? one.file : [])))];
}

export function keyFilesOf(config: Config): string[] {
  const publicOnes = [
    config.mail.smtp?.caFile,
    config.web.tls?.certificate,
    ...[...config.partners.values()].flatMap((partner) => [partner, ...partner.oldKeys]).map(({ pgpKey }) => pgpKey),
  ];
  return [...privateKeyFilesOf(config), ...publicOnes.filter((file) => file !== undefined)];
}

/**
 * Tries every key and secret, so that a bad one fails at startup, and not later on a partner's file.
 * An expired PGP key of a partner is allowed: it must not keep the hub from serving the others.
 */
export async function checkKeys(config: Config, keys: Keys, source: ConfigText): Promise<void> {
  const { parseHostKeyPin, parsePublicSshKeys, publicHalfOf } = await import("../crypto/ssh-keys.js");
  const attempt = async <Value>(
    path: SettingPath,
    value: Value | undefined,
    use: (value: Value) => unknown,
  ): Promise<void> => {
    try {
      if (value !== undefined) await use(value);
    } catch (error) {
      source.complain(path, messageOf(error), "cannot be used");
    }
  };

  await attempt(["siteKey"], config.siteKey, (key) => keys.keyring(key));
  await attempt(["mail", "smtp", "password"], config.mail.smtp?.password, (secret) => keys.secret(secret));
  await attempt(["mail", "smtp", "caFile"], config.mail.smtp?.caFile, (path) => keys.file(path));
  await attempt(["web", "tls"], config.web.tls, ({ certificate, key }) =>
    createSecureContext({ cert: keys.file(certificate), key: keys.file(key) }),
  );
  await attempt(["web", "oidc", "clientSecret"], config.web.oidc?.clientSecret, (secret) => keys.secret(secret));
  for (const [index, { secret }] of config.webhooks.entries())
    await attempt(["webhooks", index, "secret"], secret, () => keys.secret(secret));
  for (const [index, key] of config.pgpKeys.entries())
    await attempt(["pgpKeys", index], key, () => keys.privatePgpKeys(key));
  const hostKeys: string[] = [];
  for (const [index, path] of config.sftp.enabled ? config.sftp.hostKeys.entries() : []) {
    await attempt(["sftp", "hostKeys", index], path, () => hostKeys.push(publicHalfOf(keys.file(path))));
  }
  if (hostKeys.length > 0 && offeredByServer(config.sftp.algorithms, hostKeys).hostKey.length === 0)
    source.complain(["sftp", "algorithms", "hostKey"], "Name an algorithm that fits one of the keys in sftp.hostKeys.");
  for (const [index, partner] of [...config.partners.values()].entries()) {
    await attempt(["partners", index, "password"], partner.password, (secret) => keys.loginPassword(secret));
    await attempt(["partners", index, "aesKey"], partner.aesKey, (key) => keys.aesPassword(key));
    await attempt(["partners", index, "pgpKey"], partner.pgpKey, (path) => keys.publicPgpKeys(path));
    for (const [use, server] of remoteServersOf(partner)) {
      const at = ["partners", index, use];
      if (reliesOnKey(server)) await attempt([...at, "key"], server, () => keys.remoteKey(server));
      await attempt([...at, "password"], server.password, (secret) => keys.loginPassword(secret));
      for (const [place, pin] of server.hostKey.entries())
        await attempt([...at, "hostKey", place], pin, parseHostKeyPin);
    }
    for (const [place, old] of partner.oldKeys.entries()) {
      const at = ["partners", index, "oldKeys", place];
      await attempt([...at, "sshKey"], old.sshKey, parsePublicSshKeys);
      await attempt([...at, "pgpKey"], old.pgpKey, (path) => keys.publicPgpKeys(path));
      await attempt([...at, "aesKey"], old.aesKey, (key) => keys.aesPassword(key));
    }
    for (const [place, key] of partner.sshKeys.entries()) {
      await attempt(["partners", index, "sshKeys", place], key, parsePublicSshKeys);
    }
  }
  source.throwProblems();
}
