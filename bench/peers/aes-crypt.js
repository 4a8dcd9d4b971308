import { rmSync, writeFileSync } from "node:fs";
import { writeWhole } from "../../dist/system/durable.js";
import { atBothSizes, BATCHDOCK, inFolder, printRatio, run, seededBytes, sideBySide, timeCommand } from "../measure.js";

const ENC = `openssl enc -aes-256-cbc -K ${"01".repeat(32)} -iv ${"02".repeat(16)}`;
const HMAC = "openssl dgst -sha256 -hmac secret";

/** File to file. batchdock syncs what it writes, so the peer's output is synced too. */
export function aesCrypt() {
  return atBothSizes(500e6, (size) =>
    inFolder(async (path) => {
      await writeWhole(path("plain"), seededBytes(size));
      writeFileSync(path("key"), "correct horse battery staple\n");
      const ours = (verb, from, to) =>
        timeCommand([...BATCHDOCK, verb, path(from), "--aes-key", path("key"), "-o", path(to)]);
      const peer = (script) => timeCommand(["sh", "-c", `cd "$0" && ${script}`, path()]);
      const checked = async (timing) => {
        const timed = await timing;
        await run(["cmp", path("plain"), path("decrypted")]);
        for (const name of ["encrypted", "decrypted"]) rmSync(path(name));
        return timed;
      };
      const [encrypt, decrypt, peerEncrypt, peerDecrypt] = await sideBySide([
        () => ours("encrypt", "plain", "encrypted"),
        () => checked(ours("decrypt", "encrypted", "decrypted")),
        () => peer(`${ENC} -in plain -out encrypted && ${HMAC} encrypted && sync encrypted`),
        () => checked(peer(`${HMAC} encrypted && ${ENC} -d -in encrypted -out decrypted && sync decrypted`)),
      ]);
      printRatio(`Encrypt ${size / 1e6} MB`, encrypt, { "openssl enc and dgst": peerEncrypt });
      printRatio(`Decrypt ${size / 1e6} MB`, decrypt, { "openssl dgst and enc": peerDecrypt });
      return { Encrypting: encrypt.seconds, Decrypting: decrypt.seconds };
    }),
  );
}
