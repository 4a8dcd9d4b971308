import assert from "node:assert";
import { createHash } from "node:crypto";
import { linkSync, rmSync } from "node:fs";
import { join } from "node:path";
import { addPartner } from "../../dist/site/partners/add-partner.js";
import { writeWhole } from "../../dist/system/durable.js";
import { atBothSizes, median, memoryOf, printRatio, run, seededBytes, sideBySide } from "../measure.js";
import { BenchSite } from "../site.js";
import { sftp, withSshd } from "./openssh.js";

/** `run pull` on a running daemon, against `sftp get` of the same file from the same `sshd`, each with its own choice of cipher. */
export function pull() {
  return atBothSizes(500e6, (size) =>
    BenchSite.with([], (site) =>
      withSshd(site, async (sshd) => {
        const [original, fetched] = [join(site.root, "original"), join(site.root, "fetched")];
        await writeWhole(original, seededBytes(size));
        // Old enough to need no second look, whose wait would be all that is measured.
        await run(["touch", "-d", "2020-01-01", original]);
        const hash = createHash("sha256");
        for (const chunk of seededBytes(size)) hash.update(chunk);
        const sha256 = hash.digest("hex");
        const { port, user, hostKey } = sshd;
        const settings = { host: "127.0.0.1", port, user, hostKey, key: site.sshKeyFile, everySeconds: 86_400 };
        const set = Object.entries({ ...settings, after: "delete" }).map(([name, value]) => `pull.${name}=${value}`);
        await addPartner(site.root, { id: "scans", exchange: "feed", sshKeyFiles: [], set });
        const daemon = await site.serve();
        await site.start(["run", "pull"]).ended;

        const secondsSince = (began) => (performance.now() - began) / 1000;
        const untilVault = [];
        const ours = async (round) => {
          const name = `scan-${round}.tif`;
          linkSync(original, join(sshd.folder, name));
          const began = performance.now();
          const received = daemon.logged("received").then(() => untilVault.push(secondsSince(began)));
          const [{ seconds }] = await Promise.all([site.start(["run", "pull"]).ended, received]);
          const kept = `select status, parts.sha256 from files join parts on file_id = id where files.name = '${name}'`;
          assert.deepEqual(site.query(kept), { status: "processed", sha256 });
          return { seconds, peakMb: memoryOf(daemon.pid).peakMb };
        };
        const peer = (flags) => async () => {
          const began = performance.now();
          await sftp(site, sshd, [`get ${flags} ${original} ${fetched}`]);
          const seconds = secondsSince(began);
          await run(["cmp", original, fetched]);
          rmSync(fetched);
          return { seconds };
        };
        const [pulled, got, synced] = await sideBySide([ours, peer(""), peer("-f")]);
        await daemon.stop();
        printRatio(`Pull ${size / 1e6} MB`, pulled, { "sftp get": got, "sftp get -f": synced });
        console.log(`    in the vault after ${median(untilVault).toFixed(2)} s`);
        return { Pull: pulled.seconds };
      }),
    ),
  );
}
