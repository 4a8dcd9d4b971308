import assert from "node:assert";
import { mkdirSync, readdirSync, readFileSync, watch, writeFileSync } from "node:fs";
import { join } from "node:path";
import { blankPage } from "../../dist/demo/edits.js";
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
    const files = await batchFiles(site);
    const daemon = await site.serve();
    const waits = [];
    await site.inSession(daemon.port, "clinic", async (call) => {
      for (let number = 1; number <= batches; number++) {
        const name = `03312026${String(number).padStart(4, "0")}`;
        for (const [file, content] of files) await call("writeFile", `Input_To_HRA/${name}/${file}`, content);
        const answered = appearance(site.mailbox("clinic/Output_From_HRA"), `${name}.COB`);
        const began = performance.now();
        await call("writeFile", `Input_To_HRA/${name}.EOB`, "");
        await answered;
        waits.push(performance.now() - began);
        await until(() => site.query("select count(*) as owed from outbox").owed === 0, "the agency's files");
      }
    });
    await daemon.stop();
    assert.equal(readdirSync(site.mailbox("hra/applications")).length, batches * CASES * 2);
    const at = (share) => `${percentile(waits, share).toFixed(0)} ms`;
    console.log(`  ${batches} batches of ${CASES} cases: median ${at(0.5)}, p95 ${at(0.95)}, slowest ${at(1)}`);
  });
}

function appearance(folder, name) {
  return new Promise((resolve) => {
    const watcher = watch(folder, (_, changed) => changed === name && resolve(watcher.close()));
  });
}

async function batchFiles(site) {
  const path = (...names) => join(site.root, "scans", ...names);
  mkdirSync(path("built"), { recursive: true });
  writeFileSync(path("page.tif"), blankPage());
  const cases = Array.from({ length: CASES }, (_, index) => ({
    caseNumber: `${index}A`,
    renewalType: "MAIL",
    members: [{ firstName: "PAT", lastName: "DOE" }],
    images: [{ file: "page.tif", documentCategory: "13", documentType: "5473" }],
  }));
  writeFileSync(path("cases.json"), JSON.stringify({ submitterId: "1111", cases }));
  await site.start(["build", path("cases.json"), "--as", "edits-batch", "-o", path("built")]).ended;
  const folder = readdirSync(path("built")).find((name) => !name.endsWith(".EOB"));
  return readdirSync(path("built", folder)).map((name) => [name, readFileSync(path("built", folder, name))]);
}
