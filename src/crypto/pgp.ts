import { ReadableStream } from "node:stream/web";
import * as openpgp from "openpgp";
import type { Finding } from "../records/findings.js";
import { formatSize, type Bytes } from "../system/bytes.js";
import { messageOf, Refusal } from "../system/errors.js";
import { withoutArmor } from "./armor.js";
import type { Warn } from "./detect.js";
import { allowingPadding } from "./padded-inflation.js";
import { describeRest, inLongParts } from "./pgp-framing.js";
import { pgpConfig } from "./pgp-keys.js";

export interface PgpDecryption {
  armored: boolean;
  keys: openpgp.PrivateKey[];
  /** Where given, the message must carry a good signature of one of these keys. */
  signers?: openpgp.Key[];
  /** Gets those of `signers` whose signatures are good. */
  onSigned?: (keys: openpgp.Key[]) => void;
  allowLegacy?: boolean;
  maxBytes: number;
  warn?: Warn;
}

export interface PgpEncryption {
  recipient: openpgp.Key;
  signer?: openpgp.PrivateKey;
  armor?: boolean;
  allowLegacy?: boolean;
}

/** openpgp refuses a signature from the future. A partner's clock may run ahead, or be out by summer time. */
const CLOCK_SKEW_MS = 2 * 3_600_000;
const HIDDEN_RECIPIENT = "0000000000000000";

type Message = openpgp.Message<openpgp.MaybeStream<Uint8Array | string>>;

/** What this yields is unauthenticated until it has ended without an error. */
export async function* decryptPgp(ciphertext: Bytes, options: PgpDecryption): AsyncGenerator<Buffer> {
  const { keys, signers, warn = () => undefined } = options;
  const config: openpgp.Config = {
    ...pgpConfig(options.allowLegacy),
    // Without this, openpgp holds the whole message in memory.
    allowUnauthenticatedStream: true,
    maxDecompressedMessageSize: options.maxBytes,
    // Extending a key replaces its self-signature with one that is younger than the files that it has signed.
    allowInsecureVerificationWithReformattedKeys: true,
  };
  // openpgp rewords the errors of its input, and a disk error must not be reported as a damaged message.
  const input: { error?: unknown; rest?: "message" | "other" } = {};
  async function* packets(): AsyncGenerator<Buffer> {
    try {
      const binary = options.armored ? withoutArmor(ciphertext, () => warn(TEXT_OUTSIDE)) : ciphertext;
      yield* inLongParts(binary, async (rest) => {
        input.rest = await describeRest(rest);
      });
    } catch (error) {
      input.error = error;
      throw error;
    }
  }

  let signatures: openpgp.DecryptMessageResult["signatures"];
  let mayBeForeign = false;
  try {
    const binaryMessage = ReadableStream.from(packets());
    const message = await allowingPadding(() => openpgp.readMessage({ binaryMessage, config }));
    mayBeForeign = !isAddressedTo(message, keys);
    if (mayBeForeign && !message.getEncryptionKeyIDs().some((id) => id.toHex() === HIDDEN_RECIPIENT))
      throw notForUs(describeForeign(message), keys);
    const signingKeyId = await signingKeyAddressed(message, keys, config);
    if (signingKeyId) warn(encryptedToSigningKey(signingKeyId));
    const result = await allowingPadding(() =>
      openpgp.decrypt({
        message,
        decryptionKeys: keys,
        verificationKeys: signers?.map((key) => key.toPublic()),
        format: "binary",
        date: new Date(Date.now() + CLOCK_SKEW_MS),
        config: { ...config, allowInsecureDecryptionWithSigningKeys: signingKeyId !== undefined },
      }),
    );
    mayBeForeign = false;
    signatures = result.signatures;
    yield* asBuffers(result.data);
  } catch (error) {
    if ("error" in input) throw input.error;
    const refusal = error instanceof Refusal ? error : explain(error, options.maxBytes);
    if (refusal) throw refusal;
    if (mayBeForeign) throw notForUs("hides its recipient, and is either for another key or damaged", keys);
    throw new Refusal("CANNOT_DECRYPT", `The PGP message is cut off or damaged (${messageOf(error)}).`);
  }
  if (input.rest) throw new Refusal("CANNOT_DECRYPT", AFTER_THE_MESSAGE[input.rest]);
  if (!signers) return;
  const ids = await goodSignatures(signatures);
  options.onSigned?.(signers.filter((key) => ids.some((id) => key.getKeys(id).length > 0)));
}

export async function* encryptPgp(plaintext: Bytes, options: PgpEncryption): AsyncGenerator<Buffer> {
  const request = {
    message: await openpgp.createMessage({ binary: ReadableStream.from(plaintext) }),
    encryptionKeys: options.recipient,
    signingKeys: options.signer,
    config: pgpConfig(options.allowLegacy),
  };
  const encrypted: unknown = options.armor
    ? await openpgp.encrypt({ ...request, format: "armored" })
    : await openpgp.encrypt({ ...request, format: "binary" });
  yield* asBuffers(encrypted as ReadableStream<Uint8Array | string>);
}

const AFTER_THE_MESSAGE = {
  message: "The file holds 2 PGP messages or more, joined. Send each as a file of its own.",
  other: "Other data follows the end of the PGP message. Send the message alone.",
};

const TEXT_OUTSIDE: Finding = {
  severity: "warning",
  code: "TEXT_OUTSIDE_MESSAGE",
  message: "The file has text before or after its PGP message. Only the message was read. Send it alone.",
};

function encryptedToSigningKey(id: openpgp.KeyID): Finding {
  return {
    severity: "warning",
    code: "ENCRYPTED_TO_SIGNING_KEY",
    message: `The PGP message is encrypted to the key ${namesOf([id])}, which is meant for signing. ${SUBKEY_ADVICE}`,
  };
}

const SUBKEY_ADVICE =
  "Encrypt to the subkey. In Bouncy Castle, choose it by its key flags: isEncryptionKey() is true of any RSA key.";

function namesOf(ids: openpgp.KeyID[]): string {
  return ids.map((id) => id.toHex().toUpperCase()).join(", ");
}

function isAddressedTo(message: Message, keys: openpgp.PrivateKey[]): boolean {
  const ours = new Set(keys.flatMap((key) => key.getKeyIDs().map((id) => id.toHex())));
  return message.getEncryptionKeyIDs().some((id) => ours.has(id.toHex()));
}

function notForUs(what: string, keys: openpgp.PrivateKey[]): Refusal {
  const wanted = namesOf(keys.map((key) => key.getKeyID()));
  return new Refusal("CANNOT_DECRYPT", `The PGP message ${what}. Encrypt it to the key ${wanted}.`);
}

function describeForeign(message: Message): string {
  const recipients = message.getEncryptionKeyIDs();
  if (recipients.length > 0) return `is encrypted to another key (${namesOf(recipients)})`;
  if (message.packets.findPacket(openpgp.enums.packet.symEncryptedSessionKey))
    return "is encrypted with a passphrase (gpg --symmetric), and not encrypted to a key";
  return message.getSigningKeyIDs().length > 0
    ? "is only signed, and not encrypted to a key"
    : "is not encrypted to a key";
}

/** If a message is addressed to none of our encryption keys, returns our signing key that it is addressed to. */
async function signingKeyAddressed(
  message: Message,
  keys: openpgp.PrivateKey[],
  config: openpgp.Config,
): Promise<openpgp.KeyID | undefined> {
  const ids = message.getEncryptionKeyIDs();
  const firstThatOpens = async (
    allowInsecureDecryptionWithSigningKeys: boolean,
  ): Promise<openpgp.KeyID | undefined> => {
    const rules = { ...config, allowInsecureDecryptionWithSigningKeys };
    const tries = ids.flatMap((id) => keys.map((key) => key.getDecryptionKeys(id, null, undefined, rules)));
    return (await Promise.any(tries).catch(() => []))[0]?.getKeyID();
  };
  if (await firstThatOpens(false)) return undefined;
  const id = await firstThatOpens(true);
  if (id) return id;
  throw new Refusal(
    "CANNOT_DECRYPT",
    `The PGP message is encrypted to a key that is not marked for encryption, or whose private part is not here (${namesOf(ids)}). ${SUBKEY_ADVICE}`,
  );
}

/** Returns the ids of the keys that made them, and throws if there is none. */
async function goodSignatures(signatures: openpgp.DecryptMessageResult["signatures"]): Promise<openpgp.KeyID[]> {
  if (signatures.length === 0) {
    throw new Refusal("BAD_SIGNATURE", "The PGP message is not signed. Sign it as you encrypt it (gpg --sign).");
  }
  const checks = await Promise.allSettled(signatures.map((signature) => signature.verified));
  const errors = checks.flatMap((check) => (check.status === "rejected" ? [messageOf(check.reason)] : []));
  const good = signatures.filter((_, index) => checks[index]?.status === "fulfilled");
  if (good.length > 0) return good.map(({ keyID }) => keyID);
  throw new Refusal(
    "BAD_SIGNATURE",
    `The PGP message has no good signature of the partner's key (${errors.join("; ")}).`,
  );
}

function explain(error: unknown, maxBytes: number): Refusal | undefined {
  const cause = messageOf(error);
  if (/not authenticated/i.test(cause)) {
    const advice = "Use gpg 2, or in Bouncy Castle setWithIntegrityPacket(true).";
    return new Refusal(
      "CANNOT_DECRYPT",
      `The PGP message has no integrity packet, so a change to it would not show. ${advice}`,
    );
  }
  return /Maximum decompressed/i.test(cause)
    ? new Refusal("TOO_LARGE", `The plaintext exceeds the limit of ${formatSize(maxBytes)} (limits.plaintextBytes).`)
    : undefined;
}

async function* asBuffers(stream: ReadableStream<Uint8Array | string>): AsyncGenerator<Buffer> {
  for await (const chunk of stream) {
    yield typeof chunk === "string" ? Buffer.from(chunk) : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
  }
}
