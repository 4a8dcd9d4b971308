import { encryptBytes, openFile, publicKeys, recipientIn, type EncryptOptions } from "../offline/encryption.js";
import { drain, type Bytes, type Source } from "../../system/bytes.js";
import { UserError } from "../../system/errors.js";

export interface BankKeyOptions {
  /** Shared with the hub, for both directions. */
  aesKey?: string;
  /** The bank's private key, and the hub's public one. */
  pgpKey?: string;
  hubKey?: string;
  passphraseFile?: string;
  sign?: boolean;
}

export class BankKeys {
  private constructor(
    private readonly options: BankKeyOptions,
    private readonly sealing: EncryptOptions | undefined,
    readonly suffix: string,
  ) {}

  /** Tests the keys first, so that a bad key is reported before the export is read. */
  static async from(options: BankKeyOptions, mustEncrypt: boolean): Promise<BankKeys> {
    const { aesKey, pgpKey, hubKey, passphraseFile, sign } = options;
    if (pgpKey && !hubKey) throw new UserError("With --pgp-key, name the hub's public key too, with --hub-key.");
    if (sign && !pgpKey) throw new UserError("--sign needs your private key, with --pgp-key.");
    if (mustEncrypt && !aesKey && !pgpKey)
      throw new UserError("A hub takes only encrypted files. Give --aes-key, or --pgp-key and --hub-key.");
    const sealing = aesKey
      ? { aesKey }
      : hubKey
        ? { pgpKey: hubKey, signKey: sign ? pgpKey : undefined, passphraseFile }
        : undefined;
    const keys = new BankKeys(options, sealing, aesKey ? ".aes" : hubKey ? ".pgp" : ".xml");
    await drain(await keys.encrypt([]));
    if (pgpKey && hubKey) {
      const own = (await publicKeys(pgpKey)).map((key) => key.getFingerprint());
      const recipient = await recipientIn(hubKey);
      if (own[0] === recipient.getFingerprint())
        throw new UserError(`${hubKey} is your own key. --hub-key takes the hub's.`);
    }
    return keys;
  }

  open(path: string): Promise<Source> {
    return openFile(path, this.options);
  }

  async encrypt(plaintext: Bytes): Promise<Bytes> {
    return this.sealing ? encryptBytes(plaintext, this.sealing) : plaintext;
  }
}
