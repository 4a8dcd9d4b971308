import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { addPartner } from "../dist/site/partners/add-partner.js";
import { writeWhole } from "../dist/system/durable.js";
import { memoryOf, run, seededBytes } from "./measure.js";
import { BenchSite } from "./site.js";

const MEGABYTES = Number(process.env.BENCH_MB ?? 2000);

/** One file without a layout, from the sender's mailbox to the receiver's. GnuPG plays both partners. */
export async function anyFile() {
  for (const isEncrypted of [false, true])
    await BenchSite.with([], async (site) => {
      const home = join(site.root, "gnupg");
      mkdirSync(home, { mode: 0o700 });
      try {
        await passOn(site, home, isEncrypted);
      } finally {
        await run(["gpgconf", "--homedir", home, "--kill", "all"]);
      }
    });
}

async function passOn(site, home, isEncrypted) {
  const path = (name) => join(site.root, name);
  const gpg = (...args) => run(["gpg", "--homedir", home, "--batch", "--quiet", "--passphrase", "", ...args]);
  const partner = { exchange: "feed", sshKeyFiles: [`${site.sshKeyFile}.pub`] };
  if (isEncrypted) {
    await gpg("--quick-generate-key", "Partner <partner@example.org>", "future-default", "default", "never");
    await gpg("--armor", "--output", path("partner.asc"), "--export");
    partner.pgpKeyFile = path("partner.asc");
  }
  await addPartner(site.root, { ...partner, id: "archive", role: "receiver" });
  await addPartner(site.root, {
    ...partner,
    id: "scans",
    set: ["deliverTo=archive", `requireSignature=${isEncrypted}`],
  });

  await writeWhole(path("sent"), seededBytes(MEGABYTES * 1e6));
  const [inbound, outbound] = [site.mailbox("scans/inbound/scan.tif"), site.mailbox("archive/outbound/scan.tif")];
  const toHub = ["--recipient-file", path("keys/hub.pub.asc"), "--compress-algo", "none", "--sign", "--encrypt"];
  await (isEncrypted ? gpg("--output", `${inbound}.pgp`, ...toHub, path("sent")) : run(["cp", path("sent"), inbound]));
  const label = `${MEGABYTES} MB, ${isEncrypted ? "signed PGP in and PGP out" : "plain"}`;
  const restore = site.snapshot();
  await site.measure(`${label}: run sweep`, "sweep");
  restore();
  const daemon = await site.serve();
  await site.start(["run", "sweep"]).ended;
  console.log(`  ${`${label}: the daemon`.padEnd(77)} ${memoryOf(daemon.pid).peakMb.toFixed(0).padStart(5)} MB`);
  await daemon.stop();

  if (isEncrypted) await gpg("--output", outbound, "--decrypt", `${outbound}.pgp`);
  await run(["cmp", path("sent"), outbound]);
}
