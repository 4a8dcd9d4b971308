import { createHash } from "node:crypto";
import ssh2, { type ParsedKey } from "ssh2";
import { UserError } from "../system/errors.js";

const LOGIN_KEY_TYPES = /^(ssh-rsa|ssh-ed25519|ecdsa-sha2-nistp(256|384|521))$/;

export function parsePublicSshKey(text: string): ParsedKey {
  const key = ssh2.utils.parseKey(text.trim());
  if (text.includes("PRIVATE KEY") || text.startsWith("PuTTY-User-Key-File")) {
    throw new UserError("This is a private key, which its owner must keep. Use the public one, which ends in .pub.");
  }
  if (key instanceof Error) throw new UserError("This is not an SSH public key. Use the .pub file of ssh-keygen.");
  if (!LOGIN_KEY_TYPES.test(key.type)) throw new UserError(`This is a ${key.type} key. Use RSA, ECDSA or Ed25519.`);
  return key;
}

/** Reads OpenSSH's format, one key to a line, or one RFC 4716 key as PuTTYgen saves it. Gives OpenSSH lines. */
export function publicSshKeyLines(fileText: string): string[] {
  const text = fileText.trim();
  const isOneBlock = text === "" || text.startsWith("----") || text.startsWith("PuTTY");
  const entries = isOneBlock ? [text] : text.split(/[\r\n]+/).filter((line) => !/^\s*(#|$)/.test(line));
  return entries
    .map(parsePublicSshKey)
    .map((key) => `${key.type} ${key.getPublicSSH().toString("base64")} ${key.comment}`.trim());
}

/** Refuses what is not a private key, or does not open. */
export function publicHalfOf(privateKey: Buffer, passphrase?: string): string {
  const key = ssh2.utils.parseKey(privateKey, passphrase);
  if (key instanceof Error || !key.isPrivateKey()) {
    throw new UserError(
      passphrase === undefined
        ? "This is not a private SSH key without a passphrase. Make one with ssh-keygen -N ''."
        : "This is not a private SSH key that the passphrase opens.",
    );
  }
  return `${key.type} ${key.getPublicSSH().toString("base64")}`;
}

/** Reads a SHA256 fingerprint, or a public key with or without the host name that ssh-keyscan puts before it. */
export function parseHostKeyPin(text: string): { fingerprint: string; type?: string } {
  const fingerprint = /^SHA256:[\w+/]{43}(?==?$)/.exec(text.trim())?.[0];
  if (fingerprint) return { fingerprint };
  const keyText = /(?:^|\s)((?:ssh|ecdsa)-\S+ AAAA\S+)/.exec(text)?.[1];
  if (!keyText)
    throw new UserError("Use the server's public key as ssh-keyscan prints it, or its SHA256: fingerprint.");
  const key = parsePublicSshKey(keyText);
  return { fingerprint: sshFingerprint(key.getPublicSSH()), type: key.type };
}

export function generateSshKey(type: "ed25519" | "ecdsa" | "rsa"): { private: string; public: string } {
  for (;;) {
    const pair =
      type === "ed25519"
        ? ssh2.utils.generateKeyPairSync(type)
        : type === "ecdsa"
          ? ssh2.utils.generateKeyPairSync(type, { bits: 256 })
          : ssh2.utils.generateKeyPairSync(type, { bits: 3072 });
    // ssh2 drops the leading zero byte that one Ed25519 key in 256 has, and then cannot read its own key.
    if (!(ssh2.utils.parseKey(pair.private) instanceof Error)) return pair;
  }
}

export function sshFingerprint(publicKey: Buffer): string {
  return `SHA256:${createHash("sha256").update(publicKey).digest("base64").replace(/=+$/, "")}`;
}
