import { ReadableStream } from "node:stream/web";
import * as openpgp from "openpgp";
import { formatSize, type Bytes } from "../system/bytes.js";
import { messageOf, Refusal } from "../system/errors.js";
import { allowingPadding } from "./padded-inflation.js";
import { inLongParts } from "./pgp-framing.js";
import { LEGACY_ALLOWANCES } from "./pgp-keys.js";

export interface PgpDecryption {
  armored: boolean;
  keys: openpgp.PrivateKey[];
  /** Where given, the message must carry a good signature of this key. */
  signer?: openpgp.Key;
  allowLegacy?: boolean;
  maxBytes: number;
}

export interface PgpEncryption {
  recipient: openpgp.Key;
  signer?: openpgp.PrivateKey;
  armor?: boolean;
  allowLegacy?: boolean;
}

/** A partner's clock may run ahead of ours, and openpgp refuses a signature from the future. */
const CLOCK_SKEW_MS = 10 * 60_000;

/** What this yields is unauthenticated until it has ended without an error. */
export async function* decryptPgp(ciphertext: Bytes, options: PgpDecryption): AsyncGenerator<Buffer> {
  const config: openpgp.PartialConfig = {
    ...(options.allowLegacy ? LEGACY_ALLOWANCES : {}),
    // Without this, openpgp holds the whole message in memory.
    allowUnauthenticatedStream: true,
    maxDecompressedMessageSize: options.maxBytes,
  };
  // openpgp rewords the errors of its input, and a disk fault must not pass for a damaged message.
  const input: { fault?: unknown } = {};
  async function* watched(): AsyncGenerator<Buffer> {
    try {
      yield* ciphertext;
    } catch (error) {
      input.fault = error;
      throw error;
    }
  }

  let message: openpgp.Message<openpgp.MaybeStream<Uint8Array | string>>;
  let signatures: openpgp.DecryptMessageResult["signatures"];
  try {
    message = options.armored
      ? await openpgp.readMessage({ armoredMessage: ReadableStream.from(asText(watched())), config })
      : await openpgp.readMessage({ binaryMessage: ReadableStream.from(inLongParts(watched())), config });
    checkAddressedTo(message.getEncryptionKeyIDs(), options.keys);
    const result = await allowingPadding(() =>
      openpgp.decrypt({
        message,
        decryptionKeys: options.keys,
        verificationKeys: options.signer?.toPublic(),
        format: "binary",
        date: new Date(Date.now() + CLOCK_SKEW_MS),
        config,
      }),
    );
    signatures = result.signatures;
    yield* asBuffers(result.data as ReadableStream<Uint8Array>);
  } catch (error) {
    if ("fault" in input) throw input.fault;
    throw error instanceof Refusal ? error : explain(error, options.maxBytes);
  }
  if (options.signer) await checkSigned(signatures);
}

export async function* encryptPgp(plaintext: Bytes, options: PgpEncryption): AsyncGenerator<Buffer> {
  const request = {
    message: await openpgp.createMessage({ binary: ReadableStream.from(plaintext) }),
    encryptionKeys: options.recipient,
    signingKeys: options.signer,
    config: options.allowLegacy ? LEGACY_ALLOWANCES : {},
  };
  const encrypted: unknown = options.armor
    ? await openpgp.encrypt({ ...request, format: "armored" })
    : await openpgp.encrypt({ ...request, format: "binary" });
  yield* asBuffers(encrypted as ReadableStream<Uint8Array | string>);
}

function checkAddressedTo(recipients: openpgp.KeyID[], keys: openpgp.PrivateKey[]): void {
  const ours = new Set(["0000000000000000", ...keys.flatMap((key) => key.getKeyIDs().map((id) => id.toHex()))]);
  if (recipients.some((id) => ours.has(id.toHex()))) return;
  const names = (ids: openpgp.KeyID[]): string => ids.map((id) => id.toHex().toUpperCase()).join(", ");
  const actual =
    recipients.length > 0 ? `is encrypted to another key (${names(recipients)})` : "is not encrypted to a key";
  const wanted = names(keys.map((key) => key.getKeyID()));
  throw new Refusal("CANNOT_DECRYPT", `The PGP message ${actual}. Encrypt it to the key ${wanted}.`);
}

async function checkSigned(signatures: openpgp.DecryptMessageResult["signatures"]): Promise<void> {
  if (signatures.length === 0) {
    throw new Refusal("BAD_SIGNATURE", "The PGP message is not signed. Sign it as you encrypt it (gpg --sign).");
  }
  const checks = await Promise.allSettled(signatures.map((signature) => signature.verified));
  const faults = checks.flatMap((check) => (check.status === "rejected" ? [messageOf(check.reason)] : []));
  if (faults.length < checks.length) return;
  throw new Refusal(
    "BAD_SIGNATURE",
    `The PGP message has no good signature of the partner's key (${faults.join("; ")}).`,
  );
}

function explain(error: unknown, maxBytes: number): Refusal {
  const cause = messageOf(error);
  if (/not authenticated/i.test(cause)) {
    const advice = "Use gpg 2, or in Bouncy Castle setWithIntegrityPacket(true).";
    return new Refusal(
      "CANNOT_DECRYPT",
      `The PGP message has no integrity packet, so a change to it would not show. ${advice}`,
    );
  }
  return /Maximum decompressed/i.test(cause)
    ? new Refusal("TOO_LARGE", `The plaintext passes the limit of ${formatSize(maxBytes)} (limits.plaintextBytes).`)
    : new Refusal("CANNOT_DECRYPT", `The PGP message is cut off or damaged (${cause}).`);
}

async function* asText(bytes: Bytes): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for await (const chunk of bytes) yield decoder.decode(chunk, { stream: true });
}

async function* asBuffers(stream: ReadableStream<Uint8Array | string>): AsyncGenerator<Buffer> {
  for await (const chunk of stream) {
    yield typeof chunk === "string" ? Buffer.from(chunk) : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
  }
}
