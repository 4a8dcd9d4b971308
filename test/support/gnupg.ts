import { join } from "node:path";
import { run, succeed, tempFile, tempFolder } from "./programs.js";

/** A partner's GnuPG, with a home of its own. */
export class GnuPG {
  home = tempFolder();

  static async withKey(algorithm = "future-default", passphrase = "") {
    const gpg = new GnuPG();
    gpg.passphrase = passphrase;
    await gpg.run(["--quick-generate-key", "Bank <bank@bank.example>", algorithm, "default", "never"]);
    gpg.publicKey = tempFile("bank.asc", (await gpg.run(["--armor", "--export"])).bytes);
    return gpg;
  }

  run(args, input) {
    const common = ["--homedir", this.home, "--batch", "--pinentry-mode", "loopback", "--passphrase", this.passphrase];
    return succeed("gpg", [...common, "--no-auto-key-locate", "--trust-model", "always", ...args], { input });
  }

  async encrypt(plaintext, keyFile, ...options) {
    return (await this.run(["--recipient-file", keyFile, ...options, "--encrypt"], plaintext)).bytes;
  }

  async decrypt(ciphertext) {
    return (await this.run(["--decrypt"], ciphertext)).bytes;
  }

  async privateKeyFile() {
    const path = join(tempFolder(), "private.asc");
    await this.run(["--armor", "--output", path, "--export-secret-keys"]);
    return path;
  }

  stop() {
    return run("gpgconf", ["--homedir", this.home, "--kill", "all"]);
  }
}
