import assert from "node:assert";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Database } from "../dist/store/sqlite-library.js";
import { writeBenefits } from "./ebt-data.js";
import { BenchSite } from "./site.js";

const [FILES, FINDINGS, OPEN_PROBLEMS, ROUNDS] = [100_000, 1_000_000, 1000, 21];
const PASSWORD = "only for this benchmark";

/** Pages of a site with 100,000 files, one of which has 1,000,000 findings, and 10,000 problems. */
export function consolePages() {
  return BenchSite.with(
    [{ id: "mdhs", exchange: "ebt", set: ['expect={ by: "23:59", zone: UTC, days: every day }'] }],
    async (site) => {
      // With no case on file, every benefit is refused.
      await writeBenefits(site.mailbox("mdhs/inbound/benefits"), FINDINGS);
      await site.measure("A file with 1,000,000 refused records", "sweep");
      const { id, findings } = site.query("select file_id as id, sum(count) as findings from finding_counts");
      assert.equal(findings, FINDINGS);
      addFileRows(site);
      writeFileSync(join(site.root, "password"), PASSWORD);
      await site.start(["user", "add", "bench", "--role", "operator", "--password-file", join(site.root, "password")])
        .ended;

      const daemon = await site.serve();
      const url = `http://127.0.0.1:${daemon.webPort}`;
      const body = new URLSearchParams({ name: "bench", password: PASSWORD, csrf: "any" });
      const login = await fetch(`${url}/login`, {
        method: "POST",
        body,
        headers: { cookie: "batchdock_login=any" },
        redirect: "manual",
      });
      const headers = { cookie: login.headers.getSetCookie()[0].split(";")[0] };
      const pages = {
        Home: ["/", `${(OPEN_PROBLEMS + 1).toLocaleString("en-US")} problems are open`],
        Problems: ["/problems", "file-"],
        Today: ["/today", "50,00"],
        Files: ["/files", "file-100000"],
        "Files, the last page": ["/files?cursor=40", "benefits"],
        "A search that finds nothing": ["/files?q=nowhere", "No files match"],
        "A filter that finds one": [
          "/files?partner=mdhs&status=nothing-accepted&format=ebt-benefit&direction=in",
          "benefits",
        ],
        "Dates that find nothing": ["/files?until=2020-01-01", "No files match"],
        "The partner's page": ["/partners/mdhs", "file-100000"],
        "The large file": [`/files/${id}`, "1,000,000"],
        "Its last findings": [`/files/${id}?code=BDT003&cursor=${FINDINGS - 30}`, "✕ invalid"],
      };
      for (const [label, [path, expected]] of Object.entries(pages)) {
        const times = [];
        for (let round = 0; round < ROUNDS; round++) {
          const began = performance.now();
          assert.ok((await (await fetch(url + path, { headers, redirect: "error" })).text()).includes(expected), label);
          times.push(performance.now() - began);
        }
        times.sort((a, b) => a - b);
        console.log(
          `  ${label.padEnd(32)} median ${times[ROUNDS >> 1].toFixed(0).padStart(4)} ms, slowest ${times.at(-1).toFixed(0).padStart(4)} ms`,
        );
      }
      await daemon.stop();
    },
  );
}

/** Only their rows: no page reads a file's content. */
function addFileRows(site) {
  const db = new Database(join(site.root, "data/batchdock.db"));
  db.exec(`with recursive n(i) as (select max(position) + 1 from files union all select i + 1 from n where i < ${FILES})
    insert into files (id, position, partner, direction, folder, name, format, status, created_at, due_at, finished_at, records, accepted, rejected, is_folder)
    select lower(hex(randomblob(8))), i, partner, direction, folder, 'file-' || i, format, status, created_at, due_at, finished_at, 10, 10, 0, 0
    from n join files on files.position = 1 + i % 2;
    update counters set value = ${FILES} where name = 'files';
    insert into problems (id, key, kind, severity, partner, file_id, summary, cause, next_step, subject, link, since, closed_at)
    select position, iif(position > ${FILES - OPEN_PROBLEMS}, 'file/' || id, null), 'rejected', 'warning', partner, id, name, name, name, name,
      '/files/' || id, created_at, iif(position > ${FILES - OPEN_PROBLEMS}, null, created_at)
    from files where position > ${FILES - 10 * OPEN_PROBLEMS};
    update counters set value = ${FILES} where name = 'problems'`);
  db.close();
}
