import assert from "node:assert";
import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { statesOf, writeAccounts } from "../ebt-data.js";
import { median, memoryOf, printRatio, RUNS, scaled, sideBySide, until } from "../measure.js";
import { BenchSite } from "../site.js";
import { sftp, withSshd } from "./openssh.js";

const FILES_EACH = 5;

/** One `sftp` for each partner, all started together, until the last has ended. batchdock applies the files as well. */
export function manyPartners() {
  const partners = statesOf(scaled(200));
  const files = partners.length * FILES_EACH;
  return BenchSite.withMany(partners, { sandbox: false }, (site) =>
    withSshd(site, async (sshd) => {
      const pathsOf = ({ id }, round) =>
        Array.from({ length: FILES_EACH }, (_, index) => join(site.root, "sent", `${id}-${round}-${index}`));
      mkdirSync(join(site.root, "sent"));
      for (const partner of partners) {
        const paths = Array.from({ length: RUNS }, (_, round) => pathsOf(partner, round)).flat();
        for (const [index, path] of paths.entries())
          await writeAccounts(path, 1, { clientNumber: partner.clientNumber, batch: index + 1 });
      }
      const sendAll = async (round, loginOf, folder) => {
        const began = performance.now();
        const puts = (partner) => pathsOf(partner, round).map((path) => `put -f ${path} ${folder}`);
        await Promise.all(partners.map((partner) => sftp(site, loginOf(partner), puts(partner))));
        return (performance.now() - began) / 1000;
      };

      const daemon = await site.serve();
      const untilAnswered = [];
      const [ours, peer] = await sideBySide([
        async (round) => {
          const began = performance.now();
          const seconds = await sendAll(round, ({ id }) => ({ port: daemon.port, user: id }), "inbound");
          const answers = () => site.query("select count(*) as count from files where status = 'delivered'").count;
          await until(() => answers() === files * (round + 1), "every answer");
          untilAnswered.push((performance.now() - began) / 1000);
          assert.equal(site.query("select count(*) as count from ebt_cases").count, files * (round + 1));
          return { seconds, peakMb: memoryOf(daemon.pid).peakMb };
        },
        async (round) => {
          const seconds = await sendAll(round, () => sshd, ".");
          assert.equal(readdirSync(sshd.folder).length, files * (round + 1));
          return { seconds };
        },
      ]);
      await daemon.stop();
      printRatio(`${partners.length} partners at once, ${FILES_EACH} files each, no failure`, ours, { sshd: peer });
      console.log(`  All ${files} applied and answered after ${median(untilAnswered).toFixed(1)} s`);
    }),
  );
}
