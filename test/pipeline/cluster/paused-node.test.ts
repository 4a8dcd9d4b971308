import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { afterAll, beforeAll, it } from "vitest";
import { Site } from "../../../dist/site/site.js";
import { readAll } from "../../../dist/system/bytes.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../../support/ebt-files.js";
import { describeWith } from "../../support/needs.js";
import { POSTGRES, Postgres, psql } from "../../support/postgres.js";
import { BATCHDOCK } from "../../support/programs.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";

const POINTS = [
  ...["take.noted", "take.moved", "vault.written", "commit.applied"],
  ...["publish.staged", "publish.noted", "marker.noted", "marker.published", "job.applied"],
];

const isPaused = ({ pid }) => /\) T /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));

describeWith([POSTGRES], "a node that is paused, and wakes after another has done its work", () => {
  let server;
  beforeAll(async () => (server = await Postgres.create()));
  afterAll(async () => {
    await closeSites();
    await server.remove();
  });

  it.concurrent.for(POINTS)("changes nothing more: %s", async (point, { expect, onTestFinished }) => {
    const name = point.replace(".", "_");
    psql(server.url(), `create database ${name}`);
    const site = await TestSite.create([{ ...STATE, trigger: ".EOB" }], {
      ...WITHOUT_PGP,
      database: { url: server.url(name), takeoverSeconds: 3 },
    });
    const send = (content) => {
      site.put("mdhs", "inbound/day", content);
      site.put("mdhs", "inbound/day.EOB", "");
    };
    // On a busy machine a healthy node may lose its session too, and then tries again.
    const finish = (job) => expect.poll(async () => (await site.run(job)).faults).toEqual([]);
    const fetchAll = () =>
      site.list("mdhs", "outbound").map((file) => {
        rmSync(site.mailbox("mdhs", "outbound", file));
        return file.replace(/_\d{14}/, "");
      });
    send(accountFile([account()]));
    await finish("sweep");
    fetchAll();

    const isJob = point.startsWith("job");
    const job = isJob ? "ebt-activity" : "sweep";
    if (isJob) site.at("2026-03-02T15:00:00-06:00");
    else send(benefitFile([benefit({ document: "ONCE" })]));
    const env = { ...process.env, BATCHDOCK_CLOCK: site.now, BATCHDOCK_CRASH_AT: `pause:${point}` };
    const paused = spawn(process.execPath, [BATCHDOCK, "run", job, "--site", site.root], { env, stdio: "ignore" });
    const ended = once(paused, "close");
    onTestFinished(() => void paused.kill("SIGKILL"));
    await expect.poll(() => isPaused(paused)).toBe(true);

    await finish(job);
    expect(fetchAll()).toEqual(isJob ? ["MSACTV_000001.txt"] : ["MSRETB_000001.txt", "day.COB"]);
    // A new batch of the same name, whose trigger has yet to come.
    site.put("mdhs", "inbound/day", "not yet closed");
    const stateNow = () => ({
      files: site.query("select id, status, name from files order by position"),
      ledger: site.query("select document_id from ebt_ledger"),
      mailbox: [site.list("mdhs", "inbound"), site.list("mdhs", "outbound")],
    });
    const before = stateNow();
    paused.kill("SIGCONT");
    await ended;

    expect(stateNow()).toEqual(before);
    expect(before.ledger).toHaveLength(isJob ? 0 : 1);
    const { vault } = await Site.load(site.root);
    for (const part of site.query("select * from parts"))
      expect((await readAll(vault.source(part).read())).length).toBe(part.size);
    await site.close();
  });
});
