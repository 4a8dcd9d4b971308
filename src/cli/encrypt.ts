import { Option, type Command } from "commander";
import type { EncryptOptions } from "../tools/offline/encryption.js";
import { examples, writeOutput } from "./shared.js";

export function defineEncrypt(program: Command): void {
  program
    .command("encrypt")
    .description("encrypt a file with AES Crypt or PGP; needs no site")
    .argument("<file>")
    .addOption(
      new Option("--aes-key <file>", "an AES Crypt key file, with the password on its first line").conflicts("pgpKey"),
    )
    .addOption(new Option("--aes-version <version>", "the AES Crypt format to write").choices(["2", "3"]).default("2"))
    .option("--pgp-key <file>", "the recipient's public PGP key")
    .option("--armor", "write ASCII-armored PGP")
    .option("--sign-key <file>", "also sign, with this private PGP key")
    .option("--passphrase-file <file>", "a file with the signing key's passphrase (default: $BATCHDOCK_PASSPHRASE)")
    .option("-o, --output <file>", "where to write; - for standard output (default: the file's name with .aes or .pgp)")
    .addHelpText("after", examples("batchdock encrypt response.xml --pgp-key hub.pub.asc -o response.pgp"))
    .action(async (file: string, options: EncryptOptions & { output?: string }) => {
      const { encryptFile } = await import("../tools/offline/encryption.js");
      await writeOutput(
        options.output ?? `${file}.${options.aesKey ? "aes" : "pgp"}`,
        await encryptFile(file, options),
      );
    });
}
