import type { Command } from "commander";
import type { DecryptOptions } from "../tools/offline/encryption.js";
import { drain } from "../system/bytes.js";
import { Refusal } from "../system/errors.js";
import { addDecryptionOptions, examples, EXIT, writeOutput } from "./shared.js";

export function defineDecrypt(program: Command): void {
  addDecryptionOptions(program.command("decrypt"))
    .description("decrypt an AES Crypt or PGP file; needs no site")
    .argument("<file>")
    .option("--verify-key <file>", "require a signature that this public PGP key verifies")
    .option("-o, --output <file>", "where to write (default: standard output)")
    .addHelpText("after", "\nNothing is written unless the whole file passes its integrity check.")
    .addHelpText("after", examples("batchdock decrypt SSA-1_20260302010000000.aes --aes-key bank.key -o requests.xml"))
    .action(async (file: string, options: DecryptOptions & { output?: string }) => {
      const { decryptFile } = await import("../tools/offline/encryption.js");
      try {
        const plaintext = await decryptFile(file, {
          ...options,
          warn: ({ message }) => console.error(`Warning: ${message}`),
        });
        // What has been printed cannot be removed, so the whole file is checked first.
        if ((options.output ?? "-") === "-") await drain(plaintext());
        await writeOutput(options.output, plaintext());
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        console.error(`${file}: ${error.message}`);
        process.exitCode = EXIT.rejected;
      }
    });
}
