import { linkSync, rmSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "../../dist/system/durable.js";
import { atBothSizes, memoryOf, printRatio, run, seededBytes, sideBySide } from "../measure.js";
import { BenchSite } from "../site.js";
import { sftp, withSshd } from "./openssh.js";

/** What OpenSSH's client asks for first, and what most others do. */
const CIPHERS = ["chacha20-poly1305@openssh.com", "aes128-gcm@openssh.com"];

/** A whole session of `sftp`, from its start to its end. The upload has a temporary name, so nothing processes it. */
export function transfers() {
  return atBothSizes(500e6, (size) =>
    BenchSite.with([{ id: "mdhs", exchange: "ebt" }], (site) =>
      withSshd(site, async (sshd) => {
        const [original, fetched] = [join(site.root, "original"), join(site.root, "fetched")];
        await writeWhole(original, seededBytes(size));
        linkSync(original, site.mailbox("mdhs/outbound/file"));
        linkSync(original, join(sshd.folder, "file"));
        const daemon = await site.serve();
        const ours = { port: daemon.port, user: "mdhs", pid: daemon.pid };
        const times = {};
        for (const cipher of CIPHERS) {
          const timed = (server, command, copy) => async () => {
            const began = performance.now();
            await sftp(site, { ...server, cipher }, [command]);
            const seconds = (performance.now() - began) / 1000;
            await run(["cmp", original, copy]);
            rmSync(copy);
            return { seconds, peakMb: server.pid && memoryOf(server.pid).peakMb };
          };
          const [up, peerUp, down, peerDown] = await sideBySide([
            timed(ours, `put -f ${original} inbound/file.part`, site.mailbox("mdhs/inbound/file.part")),
            timed(sshd, `put -f ${original} file.part`, join(sshd.folder, "file.part")),
            timed(ours, `get outbound/file ${fetched}`, fetched),
            timed(sshd, `get file ${fetched}`, fetched),
          ]);
          printRatio(`Upload ${size / 1e6} MB, synced, ${cipher}`, up, { sshd: peerUp });
          printRatio(`Download ${size / 1e6} MB, ${cipher}`, down, { sshd: peerDown });
          Object.assign(times, { [`Upload, ${cipher}`]: up.seconds, [`Download, ${cipher}`]: down.seconds });
        }
        await daemon.stop();
        return times;
      }),
    ),
  );
}
