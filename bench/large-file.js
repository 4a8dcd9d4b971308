import assert from "node:assert";
import { once } from "node:events";
import { promisify } from "node:util";
import ssh2 from "ssh2";
import { BENEFIT_CENTS, writeAccounts, writeBenefits } from "./ebt-data.js";
import { BenchSite } from "./site.js";

const RECORDS = 200_000;

/** How long another partner waits for a listing and an upload while a large benefit file is applied. */
export function largeFile() {
  const partners = [
    { id: "mdhs", exchange: "ebt" },
    { id: "other", exchange: "ebt", set: ["clientNumber=1000"] },
  ];
  return BenchSite.with(partners, async (site) => {
    await writeAccounts(site.mailbox("mdhs/inbound/accounts"), RECORDS);
    await site.start(["run", "sweep"]).ended;

    const { port, logged, stop } = await site.serve();
    const client = new ssh2.Client().connect({
      host: "127.0.0.1",
      port,
      username: "other",
      privateKey: site.sshKey.private,
    });
    await once(client, "ready");
    const sftp = await promisify(client.setNoDelay().sftp.bind(client))();

    const [received, processed] = [logged("received"), logged("processed")];
    await writeBenefits(site.mailbox("mdhs/inbound/benefits"), RECORDS);
    await received;
    let done = false;
    void processed.then(() => (done = true));
    const waits = { listing: [], upload: [] };
    const time = async (kind, method, ...args) => {
      const began = performance.now();
      await promisify(sftp[method].bind(sftp))(...args);
      waits[kind].push(performance.now() - began);
    };
    while (!done) {
      await time("listing", "readdir", "inbound");
      await time("upload", "writeFile", "inbound/probe.part", Buffer.alloc(10_000));
    }
    client.end();
    await stop();

    assert.equal(site.query("select sum(balance) as cents from ebt_benefits").cents, RECORDS * BENEFIT_CENTS);
    const seconds = (Date.parse((await processed).time) - Date.parse((await received).time)) / 1000;
    console.log(`  ${RECORDS} benefit records applied in ${seconds.toFixed(1)} s. Meanwhile, for another partner:`);
    for (const [kind, times] of Object.entries(waits)) {
      const at = (share) => times.sort((a, b) => a - b)[Math.floor((times.length - 1) * share)].toFixed(1);
      console.log(`  ${times.length} ${kind}s: median ${at(0.5)} ms, p99 ${at(0.99)} ms, slowest ${at(1)} ms`);
    }
  });
}
