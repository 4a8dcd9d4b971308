import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, it } from "vitest";
import { Database } from "../../dist/store/sqlite-library.js";
import { Clock } from "../../dist/system/clock.js";
import { moveStore } from "../../dist/site/move-store.js";
import { openSiteStore, readSiteStore } from "../../dist/site/open-store.js";
import { Site } from "../../dist/site/site.js";
import { examine } from "../../dist/operations/doctor.js";
import { addSealingKey } from "../../dist/operations/site-key.js";
import { aesBank, AGENCY, requestsCsv } from "../support/e4641-files.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { batchOf, renewal, sendBatch, SUBMITTER } from "../support/edits-files.js";
import { describeWith } from "../support/needs.js";
import { POSTGRES, Postgres, program, psql } from "../support/postgres.js";
import { succeed, tempFile, tempFolder } from "../support/programs.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite } from "../support/site.js";
import { addAccounts, api } from "../support/web.js";

const benefits = (sequence) => benefitFile([benefit({ document: `D${sequence}` })], { header: { sequence } });
const numberOf = ({ name }) => Number(name.slice(-10, -4));
const configOf = (site) => readFileSync(join(site.root, "batchdock.yaml"), "utf8");
const sqliteOf = (site) => join(site.root, "data/batchdock.db");
const setUrl = (site, url) => site.configure((config) => (config.database = url && { url }));
const move = async (site, url) => moveStore(await Site.load(site.root), url, "tester");
const start = async (site) => (await openSiteStore(await Site.load(site.root), new Clock())).destroy();

describeWith([POSTGRES], "a site on PostgreSQL", () => {
  let [server, original, databases] = [undefined, undefined, 0];

  function newDatabase() {
    psql(server.url(), `create database site${++databases}`);
    return server.url(`site${databases}`);
  }

  async function movedSite() {
    const site = Object.assign(original.copy(), { databaseUrl: newDatabase(), tokens: original.tokens });
    await move(site, site.databaseUrl);
    return site;
  }

  beforeAll(async () => {
    server = await Postgres.create();
    const agency = { id: "hra", exchange: "edits", role: "agency" };
    original = await TestSite.create([STATE, AGENCY, aesBank(), SUBMITTER, agency]);
    await addAccounts(original, ["operator"]);
    await original.send("mdhs", "inbound/accounts", accountFile([account()]));
    await original.send("ssa", "submissions/a.csv", requestsCsv([{}, { request_id: "2" }]));
    await sendBatch(original, batchOf([renewal()]));
    // While a file is in the way of its folder, an output stays owed.
    const outgoing = original.mailbox(".transit/outgoing");
    rmSync(outgoing, { recursive: true });
    tempFile("outgoing", "", original.mailbox(".transit"));
    await original.send("mdhs", "inbound/b", benefits(1));
    await original.close();
    rmSync(outgoing);
  });
  afterEach(closeSites);
  afterAll(() => server.remove());

  it("is moved with every row, delivers what it owed, and goes on with its next sequence number", async () => {
    const [site, url] = [original.copy(), newDatabase()];
    appendFileSync(join(site.root, "batchdock.yaml"), "# A remark.\ndatabase:\n  # And another.\n");
    // More than a page of equal rows in a table without a key, and a character that PostgreSQL cannot hold.
    new Database(sqliteOf(site))
      .exec(
        `with recursive n(i) as (select 1 union all select i + 1 from n where i < 2100)
        insert into file_events (file_id, at, event, detail, staff_only) select 'x', '', '', 'é' || char(0), 0 from n`,
      )
      .close();
    const counting = site
      .query(
        "select name from sqlite_master where type = 'table' and name not in ('site', 'audit') and name not like 'kysely%'",
      )
      .map(({ name }) => `select '${name}' as name, count(*) as count from ${name}`)
      .join(" union all ");
    const counts = site.query(counting);
    const owed = site.query("select name from files where direction = 'out' and status != 'delivered'");
    expect(owed).toHaveLength(1);
    for (const prefix of ["ebt_", "edits_", "e4641_"])
      expect(counts.some(({ name, count }) => name.startsWith(prefix) && count > 0)).toBe(true);

    expect(await site.cli("store", "move", url)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`in ${counts.length + 2} tables`),
    });
    site.databaseUrl = url;
    expect(site.query(counting)).toEqual(expect.arrayContaining(counts));
    for (const text of ["# A remark.", "# And another.", `url: ${url}`]) expect(configOf(site)).toContain(text);
    expect(readdirSync(join(site.root, "data")).filter((name) => name.startsWith("batchdock"))).toEqual([
      expect.stringMatching(/^batchdock\.moved-\w+\.db$/),
    ]);

    const [next] = (await site.send("mdhs", "inbound/b", benefits(2))).outputs;
    expect(numberOf(next)).toBe(numberOf(owed[0]) + 1);
    expect(site.list("mdhs", "outbound")).toEqual(expect.arrayContaining([owed[0].name, next.name]));
    expect(site.query("select document_id from ebt_ledger order by position").map(Object.values)).toEqual([
      ["D1"],
      ["D2"],
    ]);

    expect(await move(site, url)).toEqual({});
    await expect(move(site, server.url())).rejects.toThrow("on PostgreSQL already");
    await expect(move(original.copy(), url)).rejects.toThrow("already holds a site");
  });

  it("is not moved beside a daemon, to a bad URL, or where the copy differs, and can be after each break", async () => {
    const [site, plain] = [original.copy(), newDatabase()];
    const url = plain.replace("@", ":hunter2@");
    await site.serve();
    await expect(move(site, url)).rejects.toThrow("Stop it first");
    await site.close();
    for (const bad of [url.replace("postgres:", "mysql:"), url.replace(/:\d+\//, ":port/"), `${url}-missing`])
      await expect(move(site, bad)).rejects.toThrow(/^(Use a URL|The database cannot be used)(?!.*hunter2)/);

    // After the commit: the URL cannot be written.
    const [before, urlFile] = [configOf(site), join(site.root, "keys/database.url")];
    mkdirSync(urlFile);
    await expect(move(site, url)).rejects.toThrow("EISDIR");
    rmSync(urlFile, { recursive: true });
    await site.send("mdhs", "inbound/b", benefits(2));
    await site.close();

    // Before the commit: the database alters what it is given.
    const trigger = (name, when, body) =>
      psql(
        plain,
        `create function ${name}() returns trigger language plpgsql as $$ begin ${body}; end $$;
        create trigger ${name} before ${when} for each row execute function ${name}()`,
      );
    trigger("alters", "insert on counters", "new.value = new.value + 1; return new");
    await expect(move(site, url)).rejects.toThrow(/table counters .* read differently/);
    psql(plain, "drop trigger alters on counters");
    trigger("loses", "insert on parts", "return null");
    await expect(move(site, url)).rejects.toThrow(/table parts .* and 0 in PostgreSQL/);
    psql(plain, "drop trigger loses on parts");
    expect(configOf(site)).toBe(before);

    // At the last step, when the SQLite file is aside.
    trigger("stops", "delete on site", "raise 'stopped'");
    await expect(move(site, url)).rejects.toThrow("stopped");
    psql(plain, "drop trigger stops on site");
    await expect(start(site)).rejects.toThrow("was interrupted");

    await move(site, url);
    await start(site);
    expect(psql(plain, "select document_id from ebt_ledger")).toHaveLength(2);
    expect(configOf(site)).toContain("\ndatabase:\n  url:\n    file: keys/database.url\n");
    expect([readFileSync(urlFile, "utf8"), statSync(urlFile).mode & 0o777]).toEqual([`${url}\n`, 0o600]);
  });

  it("never starts on a store that lacks its data", async () => {
    const [site, url, empty] = [original.copy(), newDatabase(), newDatabase()];
    setUrl(site, url);
    await expect(start(site)).rejects.toThrow("batchdock store move");
    await move(site, url);
    await start(site);

    const fresh = await TestSite.create([], { database: { url: newDatabase() } });
    for (const one of [site, fresh]) {
      setUrl(one, undefined);
      await expect(start(one)).rejects.toThrow("database.url is not set");
      setUrl(one, empty);
      await expect(start(one)).rejects.toThrow("is empty");
    }
    setUrl(site, fresh.databaseUrl);
    await expect(start(site)).rejects.toThrow("holds another site");
    expect(existsSync(sqliteOf(site))).toBe(false);
    expect(psql(empty, "select tablename from pg_tables where schemaname = 'public'")).toEqual([]);
  });

  it("merges the machines' access logs, names the nodes that are up, and retires keys only without them", async () => {
    const site = await movedSite();
    site.configure((config) => (config.web = { port: 0 }));
    const hosts = ["", ".a", ".b.example.org"];
    const numbers = Array.from({ length: 40 }, (_, index) => index);
    const line = (number) => {
      const time = new Date(Date.parse("2020-01-01T23:59:35Z") + number * 1000).toISOString();
      return { time, event: "download", partner: "hra", address: String(number) };
    };
    mkdirSync(join(site.root, "data/logs"), { recursive: true });
    for (const entry of numbers.map(line)) {
      const name = `access-${entry.time.slice(0, 10)}${hosts[(entry.address % 7) % 3]}.jsonl`;
      appendFileSync(join(site.root, "data/logs", name), `${JSON.stringify(entry)}\n`);
    }
    appendFileSync(join(site.root, "data/logs/access-2020-01-01.a.jsonl"), '{"cut');
    await site.serve();
    await (await openSession(site, "mdhs")).end();
    await expect.poll(() => site.accessLog().at(-1).event).toBe("logout");
    expect(readdirSync(join(site.root, "data/logs")).sort().at(-1)).toContain(`.${hostname()}.jsonl`);

    const shown = [];
    for (let cursor = ""; cursor !== null;) {
      const { json } = await api(site, "operator", `access-log?limit=4${cursor && `&cursor=${cursor}`}`);
      shown.push(...json.items.map(({ address }) => address));
      cursor = json.nextCursor;
    }
    expect(shown).toEqual(["127.0.0.1", "127.0.0.1", ...numbers.toReversed().map(String)]);
    const { stdout } = await site.cli("audit", "export", "--until", "2020-01-02");
    expect(stdout.match(/(?<="address":")\d+/g)).toEqual(numbers.map(String));

    const { node } = site.log.find(({ msg }) => msg === "listening");
    const checks = async () => Object.fromEntries((await examine(site.root)).map((one) => [one.subject, one]));
    expect(await checks()).toMatchObject({
      Database: { result: "warning", detail: expect.stringContaining("has fsync off") },
      Vault: { result: "ok" },
      Work: { result: "ok" },
      Nodes: { result: "ok", detail: `1 node up: ${node}` },
    });
    const loaded = await Site.load(site.root);
    await readSiteStore(loaded, (db) => addSealingKey(loaded, db));
    expect(await site.cli("key", "retire")).toMatchObject({ status: 2, stderr: expect.stringContaining(node) });
    await site.close();
    await expect.poll(async () => (await checks()).Nodes.detail).toBe("None is up.");
    expect((await site.cli("key", "retire")).status).toBe(0);
    expect(site.query("select name from site where name like 'key-check/%'")).toEqual([{ name: "key-check/2" }]);
  });

  it("refuses backup and restore with advice, which works", async () => {
    const [site, backup] = [await movedSite(), join(tempFolder(), "backup")];
    for (const command of ["backup", "restore"])
      expect(await site.cli(command, backup)).toMatchObject({ status: 2, stderr: expect.stringContaining("pg_dump") });
    expect(existsSync(backup)).toBe(false);

    const copy = Object.assign(site.copy(), { databaseUrl: newDatabase() });
    const dump = await succeed(program("pg_dump"), [site.databaseUrl]);
    await succeed(program("psql"), ["-X", "-v", "ON_ERROR_STOP=1", copy.databaseUrl], { input: dump.bytes });
    setUrl(copy, copy.databaseUrl);
    expect((await copy.cli("sequences", "advance", "5000")).status).toBe(0);
    await copy.send("mdhs", "inbound/b", benefits(2));
    const outputs = copy.query("select name from files where direction = 'out' order by position");
    expect(outputs.slice(-2).map(numberOf)).toEqual([1, 5002]);
  });
});
