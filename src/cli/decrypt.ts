import { Option, type Command } from "commander";
import type { DecryptOptions } from "../offline/encryption.js";
import { drain } from "../system/bytes.js";
import { Refusal } from "../system/errors.js";
import { examples, EXIT, writeOutput } from "./shared.js";

export function defineDecrypt(program: Command): void {
  program
    .command("decrypt")
    .description("decrypt an AES Crypt or PGP file; needs no site")
    .argument("<file>")
    .addOption(
      new Option("--aes-key <file>", "an AES Crypt key file: the password on its first line").conflicts("pgpKey"),
    )
    .option("--pgp-key <file>", "your private PGP key")
    .option("--passphrase-file <file>", "unlocks that key (default: $BATCHDOCK_PASSPHRASE)")
    .option("--verify-key <file>", "require a signature of this public PGP key")
    .option("-o, --output <file>", "where to write (default: standard output)")
    .addHelpText("after", "\nNothing is written unless the whole file passes its integrity check.")
    .addHelpText("after", examples("batchdock decrypt SSA-1_20260302010000000.aes --aes-key bank.key -o requests.xml"))
    .action(async (file: string, options: DecryptOptions & { output?: string }) => {
      const { decryptFile } = await import("../offline/encryption.js");
      try {
        const plaintext = await decryptFile(file, options);
        // Standard output cannot be taken back, so the file is checked to its end first.
        if ((options.output ?? "-") === "-") await drain(plaintext());
        await writeOutput(options.output, plaintext());
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        console.error(`${file}: ${error.message}`);
        process.exitCode = EXIT.rejected;
      }
    });
}
