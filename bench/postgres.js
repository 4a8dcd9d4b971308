import assert from "node:assert";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { Layout } from "../dist/records/layout/layout.js";
import { BENEFIT_CENTS, openCases, writeBenefits } from "./ebt-data.js";
import { scaled } from "./measure.js";
import { BenchPostgres } from "./postgres-server.js";
import { BenchSite } from "./site.js";

const RECORDS = scaled(1_000_000);

/** All that grows with the file. Beside these it writes a dozen rows about itself and its answer. */
const TABLES = ["ebt_benefits", "ebt_ledger"];

/** The file is whole before the command starts, so the wait for it to stop growing is left out. */
const SETTINGS = { intake: { settleSeconds: 0 } };

/** A large benefit file on PostgreSQL, against `psql \copy` of the rows that it wrote. */
export function postgres() {
  return BenchPostgres.with((server) =>
    BenchSite.withMany(
      [{ id: "mdhs", exchange: "ebt" }],
      { ...SETTINGS, database: { url: server.url() } },
      async (site) => {
        server.psql(openCases(["4333"], RECORDS), "vacuum analyze ebt_cases");
        await writeBenefits(site.mailbox("mdhs/inbound/benefits"), RECORDS);
        const applied = await timed(server, () => site.start(["run", "sweep"]).ended);
        check(server, site);
        const stored = TABLES.map((table) => server.number(`select pg_total_relation_size('${table}')`));

        const fileOf = (table) => `'${join(site.root, table)}'`;
        for (const table of TABLES) {
          server.psql(
            `\\copy ${table} to ${fileOf(table)}`,
            `create table copied_${table} (like ${table} including all)`,
          );
          // Otherwise autovacuum would do this while the copy is timed.
          server.psql(`vacuum analyze ${table}`);
        }
        const copies = TABLES.map((table) => `\\copy copied_${table} from ${fileOf(table)}`);
        const copied = await timed(server, () => void server.psql("begin", ...copies, "commit"));
        for (const table of TABLES) assert.equal(server.number(`select count(*) from copied_${table}`), RECORDS);

        const each = (bytes) => (bytes / RECORDS).toFixed(0);
        const seconds = (value) => `${value.toFixed(1)} s`;
        console.log(
          [
            `${RECORDS} benefit records applied in ${seconds(applied.seconds)}, with a peak of ${applied.peakMb.toFixed(0)} MB`,
            `  processor: ${seconds(applied.processorSeconds)} of the node, ${seconds(applied.serverSeconds)} of PostgreSQL`,
            `psql \\copy of the same rows in ${seconds(copied.seconds)}`,
            `  processor: ${seconds(copied.serverSeconds)} of PostgreSQL`,
            `Ratio: ${(applied.seconds / copied.seconds).toFixed(2)}`,
            `Bytes a record: ${each(stored[0] + stored[1])} in the database with indexes, ${each(applied.logBytes)} of write-ahead log, ${each(sizeOf(site.loaded.paths.vault))} in the vault`,
          ]
            .map((line) => `  ${line}`)
            .join("\n"),
        );
      },
    ),
  );
}

/** Each begins just after a checkpoint, so that neither pays for what came before. */
async function timed(server, work) {
  server.psql("checkpoint");
  const logPosition = () => server.number("select pg_current_wal_lsn() - '0/0'");
  const [logBefore, usedBefore, began] = [logPosition(), server.processorSeconds(), performance.now()];
  const result = await work();
  const seconds = (performance.now() - began) / 1000;
  return {
    ...result,
    seconds,
    serverSeconds: server.processorSeconds() - usedBefore,
    logBytes: logPosition() - logBefore,
  };
}

function check(server, site) {
  const expected = `${RECORDS}|${RECORDS * BENEFIT_CENTS}`;
  assert.equal(server.psql("select count(*), sum(balance) from ebt_benefits"), expected);
  assert.equal(server.psql("select count(distinct position), sum(change) from ebt_ledger"), expected);
  assert.equal(server.number("select count(*) from findings"), 0);
  const [answer] = readdirSync(site.mailbox("mdhs/outbound"));
  const layout = Layout.builtIn("ebt-benefit-return");
  const lines = readFileSync(site.mailbox("mdhs/outbound", answer), "latin1").split("\n");
  const summary = layout.record("summary");
  const { addsProcessed } = summary.read(lines.find((line) => layout.recordOf(line) === summary));
  assert.equal(Number(addsProcessed), RECORDS);
}

function sizeOf(folder) {
  const entries = readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, name)));
  return entries.reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0);
}
