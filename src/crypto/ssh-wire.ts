// Node reads the PEM forms of a key that ssh2 does not. These put such a key in SSH's own encoding (RFC 4251, section 5).
import { createPublicKey, type JsonWebKey, type KeyObject } from "node:crypto";
import { UserError } from "../system/errors.js";

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function strings(...values: (Buffer | string)[]): Buffer {
  return Buffer.concat(values.flatMap((value) => [uint32(Buffer.byteLength(value)), Buffer.from(value)]));
}

const bytesOf = (member = ""): Buffer => Buffer.from(member, "base64url");

/** SSH's integers have a sign. */
function positive(member?: string): Buffer {
  const bytes = bytesOf(member);
  return (bytes[0] ?? 0) < 0x80 ? bytes : Buffer.concat([Buffer.alloc(1), bytes]);
}

function publicBlob({ kty, crv = "", e, n, x, y }: JsonWebKey): Buffer {
  if (kty === "RSA") return strings("ssh-rsa", positive(e), positive(n));
  if (crv === "Ed25519") return strings("ssh-ed25519", bytesOf(x));
  const curve = crv.replace("P-", "nistp");
  return strings(`ecdsa-sha2-${curve}`, curve, Buffer.concat([Buffer.from([4]), bytesOf(x), bytesOf(y)]));
}

export function publicBlobOfPem(pem: string): Buffer {
  const label = /^-----BEGIN ([A-Z0-9 ]+)/.exec(pem)?.[1] ?? "";
  if (!/^(RSA )?PUBLIC KEY$/.test(label))
    throw new UserError(`This is not an SSH public key, but a ${label}. Use the .pub file of ssh-keygen.`);
  try {
    return publicBlob(createPublicKey(pem).export({ format: "jwk" }));
  } catch {
    throw new UserError("This PEM public key is damaged, or is not RSA, ECDSA or Ed25519.");
  }
}

/** The only form of an Ed25519 key that ssh2 reads: OpenSSH's own, of its file PROTOCOL.key. */
export function ed25519InOpenSshForm(key: KeyObject): string {
  const jwk = key.export({ format: "jwk" });
  const blob = publicBlob(jwk);
  const entry = Buffer.concat([Buffer.alloc(8), blob, strings(Buffer.concat([bytesOf(jwk.d), bytesOf(jwk.x)]), "")]);
  const padding = Buffer.from([1, 2, 3, 4, 5, 6, 7].slice(0, -entry.length & 7));
  const file = Buffer.concat([
    Buffer.from("openssh-key-v1\0"),
    strings("none", "none", ""),
    uint32(1),
    strings(blob, Buffer.concat([entry, padding])),
  ]);
  const label = "OPENSSH PRIVATE KEY";
  return `-----BEGIN ${label}-----\n${file.toString("base64")}\n-----END ${label}-----\n`;
}
