import { createHash } from "node:crypto";
import ssh2, { type ParsedKey } from "ssh2";
import { UserError } from "../system/errors.js";
import { printable } from "../system/text.js";
import { openPrivateSshKey } from "./ssh-private-keys.js";
import { publicBlobOfPem } from "./ssh-wire.js";

const LOGIN_KEY_TYPES = /^(ssh-rsa|ssh-ed25519|ecdsa-sha2-nistp(256|384|521))$/;
const KEY_BLOCK = /^-{4,5} ?BEGIN [^]*?-{4,5} ?END [^\n]*/m;
/** A single key whose comment has wrapped to the next line. */
const WRAPPED_COMMENT = /^\n*(\S+ AAAA\S+)\n+(?!#|.*AAAA)(.+)\n*$/;
/** An authorized_keys line whose options come before its key. */
const WITH_OPTIONS = /^((?:[^\s"]|"(?:\\.|[^"\\])*")+)\s+((?:ssh|ecdsa|sk)-\S+\s+AAAA.*)$/;
/** Options that can be ignored, because they concern features that the hub does not have. */
const IGNORED_OPTION =
  /^(restrict|(no-)?(pty|user-rc|(agent|port|x11)-forwarding)|(permitopen|permitlisten|tunnel|environment)=.*|command="(internal-sftp|\S*\/sftp-server)")$/i;

/** One key: an OpenSSH or authorized_keys line, RFC 4716 as PuTTYgen saves it, or PEM. */
export function parsePublicSshKey(text: string): ParsedKey {
  const [, options = "", line = text] = WITH_OPTIONS.exec(text) ?? [];
  refuseRestrictions(options);
  const key = ssh2.utils.parseKey(readableForm(line));
  if (key instanceof Error) {
    if (/^\S+@openssh\.com\s/.test(line))
      throw new UserError(
        "This is an SSH certificate, or the key of a security token. Use a plain RSA, ECDSA or Ed25519 key.",
      );
    throw new UserError("This is not an SSH public key. Use the .pub file of ssh-keygen.");
  }
  if (!LOGIN_KEY_TYPES.test(key.type)) throw new UserError(`This is a ${key.type} key. Use RSA, ECDSA or Ed25519.`);
  return key;
}

/** ssh2 reads no PEM public key, RFC 4716 for RSA alone, and a line only with one space after its type. */
function readableForm(text: string): Buffer | string {
  if (text.startsWith("-----BEGIN")) return publicBlobOfPem(text);
  if (!text.startsWith("---- BEGIN SSH2 PUBLIC KEY")) return text.replace(/^(\S+)[ \t]+(?=AAAA)/, "$1 ");
  const lines = text.replaceAll("\\\n", "").split("\n").slice(1, -1);
  const body = lines.filter((line) => !line.includes(":")).join("");
  const comment = /^Comment: *("?)(.*)\1$/im.exec(lines.join("\n"))?.[2] ?? "";
  const [type = ""] = /^[\w-]+/.exec(Buffer.from(body, "base64").toString("latin1", 4)) ?? [];
  return `${type} ${body} ${comment}`;
}

/** Ignoring a restriction would allow more than the key's owner intended. */
function refuseRestrictions(options: string): void {
  const option = options.match(/(?:[^,"]|"(?:\\.|[^"\\])*")+/g)?.find((one) => !IGNORED_OPTION.test(one));
  if (option === undefined) return;
  const advice = /^from=/i.test(option)
    ? "Put its addresses in the partner's allowFrom (--allow-from), and remove the option."
    : "Remove it if the key may log in without it.";
  throw new UserError(
    `The key has the authorized_keys option ${printable(option)}, which the hub does not enforce. ${advice}`,
  );
}

/** Every key in a text, in any mixture of forms. Lines that begin with "#" are comments. */
export function parsePublicSshKeys(fileText: string): ParsedKey[] {
  const text = fileText.replaceAll("\uFEFF", "").replace(/\r\n?/g, "\n");
  if (/^\s*(-+ ?BEGIN .*PRIVATE KEY|PuTTY-User-Key-File)/m.test(text))
    throw new UserError(
      "This is a private key, which its owner must keep secret. Use the public one, which ends in .pub.",
    );
  const trimmed = text.replace(/^[^\S\n]+|[^\S\n]+$/gm, "").replace(WRAPPED_COMMENT, "$1 $2");
  const entries = trimmed.match(new RegExp(`${KEY_BLOCK.source}|^[^#\\s].*`, "gm")) ?? [""];
  return entries.map(parsePublicSshKey);
}

/** Every key in a text, as OpenSSH lines. */
export function publicSshKeyLines(fileText: string): string[] {
  return parsePublicSshKeys(fileText).map((key) => `${lineOf(key)} ${key.comment}`.trim());
}

/** Throws if this is not a private key, or cannot be unlocked. */
export function publicHalfOf(privateKey: Buffer, passphrase?: string): string {
  return lineOf(openPrivateSshKey(privateKey, passphrase === undefined ? [] : [passphrase]).parsed);
}

export function lineOf(key: ParsedKey): string {
  return `${key.type} ${key.getPublicSSH().toString("base64")}`;
}

/** Reads a SHA256 fingerprint, or a public key with or without the host name that ssh-keyscan puts before it. */
export function parseHostKeyPin(text: string): { fingerprint: string; type?: string } {
  const fingerprint = /^SHA256:[\w+/]{43}(?==?$)/.exec(text.trim())?.[0];
  if (fingerprint) return { fingerprint };
  const keyText = /(?:^|\s)((?:ssh|ecdsa)-\S+ AAAA\S+)/.exec(text)?.[1];
  if (!keyText)
    throw new UserError("Use the server's public key as ssh-keyscan prints it, or its SHA256: fingerprint.");
  // An old server may have nothing but DSA, which the hub takes from no client.
  const dsa = keyText.startsWith("ssh-dss ") ? ssh2.utils.parseKey(keyText) : undefined;
  const key = dsa && !(dsa instanceof Error) ? dsa : parsePublicSshKey(keyText);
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
