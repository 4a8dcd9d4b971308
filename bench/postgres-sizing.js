import assert from "node:assert";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import pino from "pino";
import { Hub } from "../dist/pipeline/hub.js";
import { openCases, statesOf, writeBenefits } from "./ebt-data.js";
import { scaled } from "./measure.js";
import { BenchPostgres, processorSeconds } from "./postgres-server.js";
import { BenchSite } from "./site.js";

const MAILBOXES = scaled(10_000);
const ROUNDS = scaled(10);
const PARTNERS = 50;
const AT_ONCE = 8;
const RECORDS = 10;
const PATIENCE_MS = 120_000;

/** The costs that a sizing is worked from, beside those of a large file. */
export async function postgresSizing() {
  await BenchPostgres.with(smallFiles);
  await BenchPostgres.with(emptySweep);
}

/** Each file is one log-in to upload it, and another to fetch and remove its answer. */
function smallFiles(server) {
  const partners = statesOf(PARTNERS);
  return BenchSite.withMany(partners, { database: { url: server.url() } }, async (site) => {
    const clients = partners.map(({ clientNumber }) => clientNumber);
    server.psql(openCases(clients, RECORDS));
    const uploads = [];
    for (let batch = 1; batch <= ROUNDS + 1; batch++) {
      for (const { id, clientNumber } of partners) {
        await writeBenefits(join(site.root, "upload"), RECORDS, { clientNumber, batch });
        uploads.push({ id, content: readFileSync(join(site.root, "upload")) });
      }
    }
    const daemon = await site.serve();
    const last = new Map();
    const exchangeAll = (waiting) =>
      Promise.all(
        Array.from({ length: AT_ONCE }, async () => {
          for (let upload = waiting.shift(); upload; upload = waiting.shift()) {
            const { id, content } = upload;
            last.set(
              id,
              Promise.resolve(last.get(id)).then(() => exchange(site, daemon.port, id, content)),
            );
            await last.get(id);
          }
        }),
      );
    const usage = () => [
      performance.now() / 1000,
      processorSeconds(daemon.pid),
      server.processorSeconds(),
      server.number("select pg_current_wal_lsn() - '0/0'"),
    ];
    let before, after;
    try {
      // The first round starts the threads, and is not counted.
      await exchangeAll(uploads.splice(0, PARTNERS));
      before = usage();
      await exchangeAll(uploads);
      after = usage();
    } finally {
      await daemon.stop();
    }
    assert.equal(server.number("select count(*) from ebt_benefits"), PARTNERS * (ROUNDS + 1) * RECORDS);
    const files = PARTNERS * ROUNDS;
    const [seconds, node, database, logBytes] = after.map((value, index) => (value - before[index]) / files);
    console.log(
      `  ${files} files of ${RECORDS} benefits from ${PARTNERS} partners, ${AT_ONCE} at once: ${(1 / seconds).toFixed(1)} files a second`,
    );
    console.log(
      `    each, from upload to fetched answer: ${node.toFixed(3)} processor seconds of the node, ${database.toFixed(3)} of PostgreSQL, ${(logBytes / 1000).toFixed(0)} kB of write-ahead log`,
    );
  });
}

async function exchange(site, port, id, content) {
  const inSession = (work) => site.inSession(port, id, work);
  await inSession((call) => call("writeFile", "inbound/benefits", content));
  // Waiting is done on the disk, so that it costs the daemon nothing.
  const outbound = site.mailbox(id, "outbound");
  for (const giveUpAt = Date.now() + PATIENCE_MS; readdirSync(outbound).length === 0; await delay(20))
    assert(Date.now() < giveUpAt, `${id} got no answer.`);
  const [answer] = readdirSync(outbound);
  await inSession(async (call) => {
    assert((await call("readFile", `outbound/${answer}`)).length > 0);
    await call("unlink", `outbound/${answer}`);
  });
}

/** The hub runs in this process, as a daemon does not tell when a sweep has ended. */
function emptySweep(server) {
  return BenchSite.withMany(statesOf(MAILBOXES), { database: { url: server.url() } }, async (site) => {
    const hub = await Hub.open(site.loaded, site.clock, pino({ level: "warn" }));
    try {
      await hub.scanAll();
      const [began, used, serverUsed] = [performance.now(), process.cpuUsage(), server.processorSeconds()];
      await hub.scanAll();
      const [seconds, { user, system }] = [(performance.now() - began) / 1000, process.cpuUsage(used)];
      assert.deepEqual(hub.retries.current(), []);
      console.log(
        `  A sweep of ${MAILBOXES} empty mailboxes: ${seconds.toFixed(1)} s, ${((user + system) / 1e6).toFixed(1)} processor seconds of the node, ${(server.processorSeconds() - serverUsed).toFixed(2)} of PostgreSQL`,
      );
    } finally {
      await hub.close();
    }
  });
}
