import { readFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { account, accountFile, benefit, benefitFile, cancel } from "../../support/ebt-files.js";
import { HAPROXY, HaProxy } from "../../support/haproxy.js";
import { LONG_FORM } from "../../support/long-form.js";
import { describeWith } from "../../support/needs.js";
import { POSTGRES, Postgres } from "../../support/postgres.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite } from "../../support/site.js";

const PARTNERS = Array.from({ length: LONG_FORM ? 50 : 20 }, (_, index) => ({
  ...{ id: `state${index}`, exchange: "ebt", trigger: ".EOB", email: [] },
  clientNumber: String(5000 + index),
}));

/** Each file is answered differently if it is applied before the one ahead of it, twice, or not at all. */
function fileOf({ clientNumber: client }, round) {
  const header = { client, sequence: Math.max(round, 1) };
  if (round === 0) return accountFile([account()], { header });
  const cents = Number(client);
  return benefitFile(
    [round === 1 ? benefit({ document: "D", cents, available: "20260401" }) : cancel({ document: "D", cents })],
    { header },
  );
}

/** As a partner's script would: where the connection breaks, it looks whether its trigger is there, and else starts again. */
async function upload(balancer, partner, round) {
  for (;;) {
    try {
      const session = await openSession(balancer, partner.id, { readyTimeout: 120_000 });
      const send = async () => {
        const present = (await session.readdir("inbound")).map(({ filename }) => filename);
        if (present.includes(`${round}.EOB`) || present.includes(`${round}.COB`)) return;
        await session.writeFile(`inbound/${round}`, fileOf(partner, round));
        await session.writeFile(`inbound/${round}.EOB`, "");
      };
      // ssh2 leaves some requests unanswered when its connection goes.
      const closed = new Promise((_, broken) => session.channel.once("close", () => broken(new Error("closed"))));
      await Promise.race([send(), closed]);
      return await session.end();
    } catch {
      await delay(100);
    }
  }
}

/** Without the times at which they were made. */
function outputsOf(site) {
  return PARTNERS.flatMap(({ id }) =>
    site.list(id, "outbound").map((name) => {
      const text = readFileSync(site.mailbox(id, "outbound", name), "latin1");
      return `${id} ${name} ${text}`.replace(/202603021\d{5}/g, "");
    }),
  ).sort();
}

describeWith([POSTGRES, HAPROXY], `two nodes behind HAProxy, with ${PARTNERS.length} partners uploading`, () => {
  it("lose and double nothing to a kill, a pause and a crash of the database", { timeout: 600_000 }, async () => {
    const server = await Postgres.create();
    onTestFinished(() => closeSites().then(() => server.remove()));
    const site = await TestSite.create(PARTNERS, {
      database: { url: server.url(), takeoverSeconds: 5 },
      sftp: { port: 0, proxyFrom: ["127.0.0.1"] },
      web: { port: 0 },
    });
    const [first, second] = await Promise.all([site.serve(), site.node().serve()]);
    const haproxy = await HaProxy.start([first.port, second.port]);
    onTestFinished(async () => {
      second.daemon?.kill("SIGCONT");
      await haproxy.stop();
    });
    const balancer = { port: haproxy.port, sshKey: site.sshKey };
    const answered = (round) => PARTNERS.filter(({ id }) => site.list(id, "outbound").includes(`${round}.COB`)).length;
    const until = (read) => expect.poll(read, { interval: 100, timeout: 240_000 });
    const isReady = async (node) => (await fetch(`${node.url}/readyz`)).ok;
    const startRound = async (round, partners = PARTNERS) => {
      const uploads = Promise.all(partners.map((partner) => upload(balancer, partner, round)));
      await until(() => answered(round)).toBeGreaterThan(2);
      expect(answered(round)).toBeLessThan(PARTNERS.length);
      return { uploads };
    };

    let { uploads } = await startRound(0);
    await first.close("SIGKILL");
    await uploads;
    await until(() => answered(0)).toBe(PARTNERS.length);
    await first.serve({}, [], ["--sftp-port", String(first.port)]);

    ({ uploads } = await startRound(1));
    second.daemon.kill("SIGSTOP");
    const unfinished = "select id from files where status in ('waiting', 'processing') or open_trigger is not null";
    const nodesUp = "select pid from pg_stat_activity where application_name like 'batchdock node %'";
    await until(() => [site.query(nodesUp).length, site.query(unfinished).length]).toEqual([1, 0]);
    second.daemon.kill("SIGCONT");
    await uploads;

    ({ uploads } = await startRound(2, PARTNERS.slice(5)));
    await server.stop();
    await Promise.all([uploads, ...PARTNERS.slice(0, 5).map((partner) => upload(balancer, partner, 2))]);
    const again = await openSession(balancer, "state0");
    await expect(again.writeFile("inbound/2", "over a batch that waits")).rejects.toThrow("still waiting for the hub");
    expect([await isReady(first), await isReady(second)]).toEqual([false, false]);
    await server.start();
    await until(() => answered(2)).toBe(PARTNERS.length);
    await until(() => site.query("select lane from outbox")).toEqual([]);
    expect([await isReady(first), await isReady(second)]).toEqual([true, true]);
    for (const node of [first, second])
      expect(node.log.filter(({ msg }) => msg === "processed").length).toBeGreaterThan(0);

    const alone = await TestSite.create(PARTNERS);
    for (const round of [0, 1, 2]) {
      for (const partner of PARTNERS) {
        alone.put(partner.id, `inbound/${round}`, fileOf(partner, round));
        alone.put(partner.id, `inbound/${round}.EOB`, "");
      }
    }
    await alone.run("sweep");
    expect(alone.query("select count(*) as files from files where accepted = 1 and direction = 'in'")).toEqual([
      { files: 3 * PARTNERS.length },
    ]);
    expect(outputsOf(site)).toEqual(outputsOf(alone));
    const ledger = "select client, code, change from ebt_ledger order by client, position";
    expect(site.query(ledger)).toEqual(alone.query(ledger));
  });
});
