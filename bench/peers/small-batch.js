import assert from "node:assert";
import { readdirSync, watch, writeFileSync } from "node:fs";
import { join } from "node:path";
import { blankPage } from "../../dist/tools/demo/edits.js";
import { build } from "../../dist/tools/offline/build.js";
import { readAll } from "../../dist/system/bytes.js";
import { percentile, scaled, until } from "../measure.js";
import { BenchSite } from "../site.js";

const CASES = 3;

const PARTNERS = [
  { id: "clinic", exchange: "edits", set: ["submitterId=1111"] },
  { id: "hra", exchange: "edits", role: "agency" },
];

/** EDITS batches one after another, each from the opening of its .EOB over SFTP until its .COB is in the mailbox. */
export function smallBatch() {
  const batches = scaled(200);
  return BenchSite.with(PARTNERS, async (site) => {
    const daemon = await site.serve();
    const waits = [];
    await site.inSession(daemon.port, "clinic", async (call) => {
      for (let number = 1; number <= batches; number++) {
        const { folder: name, files } = await buildBatch(site, number);
        for (const file of files)
          await call("writeFile", `Input_To_HRA/${name}/${file.name}`, await readAll(file.read()));
        const answered = appearance(site.mailbox("clinic/Output_From_HRA"), `${name}.COB`);
        const began = performance.now();
        await call("writeFile", `Input_To_HRA/${name}.EOB`, "");
        await answered;
        waits.push(performance.now() - began);
        await until(() => site.query("select count(*) as pending from outbox").pending === 0, "the agency's files");
      }
    });
    await daemon.stop();
    assert.equal(readdirSync(site.mailbox("hra/applications")).length, batches * CASES * 2);
    const at = (share) => `${percentile(waits, share).toFixed(0)} ms`;
    console.log(`  ${batches} batches of ${CASES} cases: median ${at(0.5)}, p95 ${at(0.95)}, slowest ${at(1)}`);
  });
}

function appearance(folder, name) {
  return new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error(`${name} did not come.`)), 60_000).unref();
    const watcher = watch(folder, (_, changed) => changed === name && resolve(watcher.close()));
  });
}

async function buildBatch(site, sequence) {
  writeFileSync(join(site.root, "page.tif"), blankPage());
  const cases = Array.from({ length: CASES }, (_, index) => ({
    caseNumber: `${sequence}${index}A`,
    renewalType: "MAIL",
    members: [{ firstName: "PAT", lastName: "DOE" }],
    images: [{ file: "page.tif", documentCategory: "13", documentType: "5473" }],
  }));
  const path = join(site.root, "cases.json");
  writeFileSync(path, JSON.stringify({ submitterId: "1111", cases }));
  return (await build(path, { format: "edits-batch", header: { sequence }, now: site.clock.now() })).built;
}
