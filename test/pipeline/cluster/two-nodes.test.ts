import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, it } from "vitest";
import { account, accountFile, benefit, benefitFile, STATE } from "../../support/ebt-files.js";
import { batchOf, renewal, SUBMITTER } from "../../support/edits-files.js";
import { describeWith } from "../../support/needs.js";
import { POSTGRES, Postgres, psql } from "../../support/postgres.js";
import { filesBelow } from "../../support/programs.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { addAccounts, api, ConsoleClient } from "../../support/web.js";

describeWith([POSTGRES], "two nodes", () => {
  let [server, databases] = [undefined, 0];
  beforeAll(async () => (server = await Postgres.create()));
  afterEach(closeSites);
  afterAll(() => server.remove());

  function newSite(partners, settings = {}) {
    psql(server.url(), `create database site${++databases}`);
    return TestSite.create(partners, {
      ...WITHOUT_PGP,
      database: { url: server.url(`site${databases}`), takeoverSeconds: 5 },
      ...settings,
    });
  }
  const serveTwo = (site) => Promise.all([site.serve(), site.node().serve()]);

  it("have both applied a suspension when its command returns, and deliver what waited afterwards", async () => {
    const site = await newSite([STATE]);
    const nodes = await serveTwo(site);
    const sessions = await Promise.all(nodes.map((node) => openSession(node, "mdhs")));
    expect(await site.cli("partner", "suspend", "mdhs")).toMatchObject({ status: 0 });
    const running = filesBelow(join(site.root, "data/running")).filter(([name]) => name.endsWith(".yaml"));
    expect(running.map(([, content]) => String(content).includes("suspended: true"))).toEqual([true, true]);
    await Promise.all(sessions.map(({ closed }) => closed));
    site.put("mdhs", "inbound/accounts.txt", accountFile([account()]));
    expect(await site.cli("partner", "resume", "mdhs")).toMatchObject({ status: 0 });
    await expect.poll(() => site.list("mdhs", "outbound")).toHaveLength(1);
  });

  it("share a batch, lock-outs and console sessions, and stop for a newer release's database", async () => {
    const settings = { limits: { failedLogins: 2 }, web: { port: 0 } };
    const site = await newSite([SUBMITTER, { id: "hra", exchange: "edits", role: "agency" }], settings);
    await addAccounts(site, ["operator"]);
    const [first, second] = await serveTwo(site);

    // The trigger reaches one node while the batch's last file is still open on the other.
    const [here, there] = [await openSession(first, "clinic"), await openSession(second, "clinic")];
    const [[name, content], [lastName, lastContent]] = Object.entries(batchOf([renewal()]));
    await here.writeFile(`Input_To_HRA/030220260001/${name}`, content);
    const open = await there.open(`Input_To_HRA/030220260001/${lastName}`, "w");
    await here.writeFile("Input_To_HRA/030220260001.EOB", "");
    expect(site.list("clinic", "Input_To_HRA/030220260001")).toEqual([name]);
    await there.write(open, Buffer.from(lastContent), 0, lastContent.length, 0);
    await there.close(open);
    await expect.poll(() => site.list("clinic", "Input_To_HRA")).toContain("030220260001.COB");
    expect(site.arrivals()).toMatchObject([{ status: "processed", counts: { accepted: 1 } }]);

    psql(site.databaseUrl, "notify batchdock, 'from some other program'");
    const visitor = new ConsoleClient(first.url);
    await visitor.logIn("operator");
    visitor.url = second.url;
    expect((await visitor.get("/files")).text).toContain("030220260001");

    psql(site.databaseUrl, "insert into kysely_migration values ('core-999', '2030-01-01')");
    await here.writeFile("Input_To_HRA/030220260002.EOB", "");
    await expect
      .poll(() => first.log.map(({ cause }) => cause).join())
      .toContain("A newer batchdock has upgraded the database");
    expect(site.arrivals()).toHaveLength(1);

    for (const node of [first, second]) await expect(openSession(node, "nobody")).rejects.toThrow();
    for (const node of [first, second])
      await expect
        .poll(() =>
          openSession(node, "clinic").then(
            ({ end }) => end().then(() => "in"),
            () => "out",
          ),
        )
        .toBe("out");
  });

  it("keep the order of names that one of them has seen before", async () => {
    const site = await newSite([STATE], { intake: { settleSeconds: 2 } });
    const [first, second] = await serveTwo(site);
    const send = async (node, ...names) => {
      const session = await openSession(node, "mdhs");
      for (const name of names) await session.writeFile(`inbound/${name}`, name);
      return session;
    };
    await (await send(first, "x", "y")).end();
    await expect.poll(() => site.statuses()).toHaveLength(2);
    await send(second, "y", "x");
    await (await send(first, "z")).end();
    await expect
      .poll(() =>
        site
          .statuses()
          .map((status) => status[0])
          .join(""),
      )
      .toBe("xyyxz");
  });

  it("apply a held file once, and the file behind it, when the node that released it dies", async () => {
    const site = await newSite([{ ...STATE, hold: { overTotal: 100 } }], { web: { port: 0 } });
    await addAccounts(site, ["operator"]);
    await site.send("mdhs", "inbound/accounts", accountFile([account()]));
    const { id } = await site.send("mdhs", "inbound/held", benefitFile([benefit({ document: "D1", cents: 20_000 })]));
    await site.send("mdhs", "inbound/later", benefitFile([benefit({ document: "D2", cents: 5000 })]));
    await Promise.all([site.serve({ BATCHDOCK_CRASH_AT: "action.done" }), site.node().serve()]);
    expect(site.statuses().slice(1)).toEqual(["held held", "later waiting"]);

    await expect(api(site, "operator", `files/${id}/release`, { method: "POST" })).rejects.toThrow();
    expect(await site.exited).toEqual([null, "SIGKILL"]);
    await expect.poll(() => site.statuses().slice(1)).toEqual(["held processed", "later processed"]);
    expect(site.query("select document_id from ebt_ledger order by position").flatMap(Object.values)).toEqual([
      "D1",
      "D2",
    ]);
  });

  it("run each job once for each cut-off, as one node on SQLite does", async () => {
    const sites = [await newSite([STATE]), await TestSite.create([STATE])];
    for (const site of sites) {
      await site.send("mdhs", "inbound/a", accountFile([account()]));
      await site.send("mdhs", "inbound/b", benefitFile([benefit({ document: "ONE" })]));
      site.at("2026-03-04T15:00:00-06:00");
    }
    await Promise.all([serveTwo(sites[0]), sites[1].serve()]);
    const sent = (site) => site.list("mdhs", "outbound").map((name) => name.replace(/^(MSRET.)_\d+/, "$1"));
    const isDone = (site) =>
      site.query("select name from jobs where name like 'ebt-%' and last_cutoff < '2026-03-04'").length === 1 &&
      site.query(
        "select name from jobs where name in ('ebt-activity', 'ebt-adjustments', 'ebt-reports') and last_cutoff > '2026-03-04T20'",
      ).length === 3 &&
      site.query("select lane from outbox").length === 0;
    await expect.poll(() => sites.every(isDone), { interval: 250 }).toBe(true);
    expect(sent(sites[0])).toEqual(sent(sites[1]));
    expect(sent(sites[0]).filter((name) => name.startsWith("MSACTV"))).toHaveLength(3);
  });
});
