import { createPrivateKey } from "node:crypto";
import ssh2, { type ParsedKey } from "ssh2";
import { decodeText } from "../records/encodings.js";
import { RetryableError } from "../system/errors.js";
import { ed25519InOpenSshForm } from "./ssh-wire.js";

/** A private key in a form that ssh2 reads, with the passphrase that opens it. */
export interface SshIdentity {
  privateKey: Buffer;
  passphrase?: string;
  parsed: ParsedKey;
}

/** Reads OpenSSH's form, PEM, PKCS#8, and PuTTY's version 2 for RSA. Any other form is named, with how to convert it. */
export function openPrivateSshKey(content: Buffer, passphrases: string[] = []): SshIdentity {
  const text = decodeText(content).trim();
  for (const passphrase of [undefined, ...passphrases]) {
    // PuTTY's check covers the comment's bytes, so the file is tried as it is too.
    for (const form of [() => content, () => Buffer.from(text), () => fromPem(text, passphrase)]) {
      try {
        const privateKey = form();
        const parsed = ssh2.utils.parseKey(privateKey, passphrase);
        if (!(parsed instanceof Error) && parsed.isPrivateKey()) return { privateKey, passphrase, parsed };
      } catch {
        // Both libraries distinguish a wrong format from a wrong passphrase only in their message text.
      }
    }
  }
  throw new RetryableError(describeProblem(text, passphrases.length > 0));
}

function fromPem(pem: string, passphrase = ""): Buffer {
  const key = createPrivateKey({ key: pem, passphrase });
  if (key.asymmetricKeyType === "ed25519") return Buffer.from(ed25519InOpenSshForm(key));
  return Buffer.from(key.export({ format: "pem", type: key.asymmetricKeyType === "ec" ? "sec1" : "pkcs1" }));
}

function describeProblem(text: string, hasPassphrase: boolean): string {
  const [, version, type] = /^PuTTY-User-Key-File-(\d+): ([\w-]+)/.exec(text) ?? [];
  if (version && !(version === "2" && type === "ssh-rsa")) {
    return `This is a PuTTY key (PPK ${version}, ${type ?? ""}). Convert it with puttygen KEY.ppk -O private-openssh -o KEY, or in PuTTYgen with Conversions, Export OpenSSH key.`;
  }
  if (text.startsWith("---- BEGIN SSH2 ENCRYPTED PRIVATE KEY"))
    return "This is a key in the form of ssh.com (Tectia). Convert it with puttygen KEY -O private-openssh -o NEW.";
  if (/^(-+ ?BEGIN (SSH2 |RSA )?PUBLIC KEY|(ssh|ecdsa)-\S+ AAAA)/.test(text))
    return "This is a public SSH key. Use the private one, whose name has no .pub.";
  if (openSshHeaderOf(text).includes("chacha20"))
    return "This key is locked with ChaCha20, which the hub cannot open. Change its cipher with ssh-keygen -p -Z aes256-ctr -f KEY.";
  if (!isLocked(text))
    return "This is not a private SSH key of RSA, ECDSA or Ed25519, or it is damaged. Make one with ssh-keygen.";
  return hasPassphrase
    ? "The passphrase does not open this private SSH key."
    : "This private SSH key is protected by a passphrase, and none was given. ssh-keygen -p removes one.";
}

function isLocked(text: string): boolean {
  return (
    openSshHeaderOf(text).includes("bcrypt") ||
    /^(-----BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED|Encryption: aes)/m.test(text)
  );
}

/** It names the cipher, and how the cipher's key is derived. Empty for any other form. */
function openSshHeaderOf(text: string): string {
  const body = /BEGIN OPENSSH PRIVATE KEY-----([^-]*)/.exec(text)?.[1] ?? "";
  return Buffer.from(body, "base64").toString("latin1", 0, 64);
}
