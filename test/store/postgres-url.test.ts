import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import pg from "pg";
import { afterAll, afterEach, beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { mailPartner } from "../../dist/contract/partner-mail.js";
import { moveStore } from "../../dist/site/move-store.js";
import { readSiteStore } from "../../dist/site/open-store.js";
import { Site } from "../../dist/site/site.js";
import { newPool } from "../../dist/store/postgres-connection.js";
import { examine } from "../../dist/operations/doctor.js";
import { nodesUp } from "../../dist/pipeline/cluster/nodes-up.js";
import { newCertificate } from "../support/certificates.js";
import { account, accountFile, STATE } from "../support/ebt-files.js";
import { FaultySmtp } from "../support/faulty-smtp.js";
import { describeWith } from "../support/needs.js";
import { POSTGRES, Postgres, program, psql } from "../support/postgres.js";
import { run, tempFile, tempFolder } from "../support/programs.js";
import { closeSites, TestSite } from "../support/site.js";

const PASSWORD = "hunter2/@?+ é";

const RULES = `local all all trust
hostssl all tls all trust
hostnossl all plain all trust
hostssl all certified all cert
host all secret all scram-sha-256
host all cleartext all password
host all batchdock all trust
`;

const WHERE_AM_I = `select concat_ws(' ', case when pg_is_in_recovery() then 'standby' else 'primary' end,
  case when inet_server_addr() is null then 'socket' when ssl then 'tls' else 'plain' end,
  nullif(current_setting('work_mem'), '4MB')) as place from pg_stat_ssl where pid = pg_backend_pid()`;

describeWith([POSTGRES, "openssl"], "a PostgreSQL URL", () => {
  /** The primary has TLS, with a certificate for localhost alone. The standby has none. */
  let primary, standby, values;

  const filled = (text) => text.replace(/\$([A-Z_]+)/g, (_, name) => values[name]);

  async function placeOfBatchdock(url) {
    const pool = newPool(url, "test", 1);
    return (await pool.query(WHERE_AM_I).finally(() => pool.end())).rows[0].place;
  }

  async function placesOf(template, env = {}) {
    for (const [name, value] of Object.entries({ HOME: "$EMPTY", ...env })) vi.stubEnv(name, filled(value));
    const url = `postgres://${filled(template)}`;
    const { status, stdout } = await run(program("psql"), ["-XwAt", "-c", WHERE_AM_I, url]);
    const batchdock = await placeOfBatchdock(url).catch((error) => {
      expect(error.stack).not.toContain("hunter2");
      return "refused";
    });
    return { psql: status === 0 ? stdout.trim() : "refused", batchdock };
  }

  beforeAll(async () => {
    const [authority, stranger] = [await newCertificate("authority"), await newCertificate("stranger")];
    const own = await newCertificate("localhost", { altName: "DNS:localhost", issuer: authority });
    const client = await newCertificate("certified", { issuer: authority });
    const files = { "server.key": own.key, "server.crt": own.cert, "ca.crt": authority.cert, "pg_hba.conf": RULES };
    const settings = { fsync: "off", ssl: "on", ssl_ca_file: "ca.crt", unix_socket_directories: "." };
    primary = await Postgres.create(settings, [], files);
    standby = await Postgres.create({ fsync: "off" }, [], { "standby.signal": "" });
    for (const role of ["tls", "plain", "certified", "secret", "cleartext"])
      psql(primary.url(), `create role ${role} login superuser password '${PASSWORD}'`);
    const homeWith = (root) => join(tempFile(".postgresql/root.crt", root.cert), "../..");
    values = {
      PORT: primary.port,
      PRIMARY: `127.0.0.1:${primary.port}`,
      NAMED: `localhost:${primary.port}`,
      STANDBY: `127.0.0.1:${standby.port}`,
      DEAD: `127.0.0.2:${primary.port}`,
      SOCKET: encodeURIComponent(primary.folder),
      PASSWORD: encodeURIComponent(PASSWORD),
      ROOT: authority.certFile,
      WRONG_ROOT: stranger.certFile,
      CLIENT: `sslcert=${client.certFile}&sslkey=${client.keyFile}`,
      EMPTY: tempFolder(),
      HOME_WITH_ROOT: homeWith(authority),
      HOME_WITH_WRONG_ROOT: homeWith(stranger),
    };
  });
  afterEach(closeSites);
  afterAll(() => Promise.all([primary?.remove(), standby?.remove()]));

  it.each([
    ["batchdock@$PRIMARY/postgres", "primary tls"],
    ["batchdock@$STANDBY/postgres", "standby plain"],
    ["plain@$PRIMARY/postgres", "primary plain"],
    ["batchdock@$PRIMARY/postgres?sslmode=disable", "primary plain"],
    ["tls@$PRIMARY/postgres?sslmode=disable", "refused"],
    ["batchdock@$PRIMARY/postgres?sslmode=allow", "primary plain"],
    ["tls@$PRIMARY/postgres?sslmode=allow", "primary tls"],
    ["batchdock@$PRIMARY/postgres?sslmode=prefer&sslrootcert=$WRONG_ROOT", "primary plain"],
    ["batchdock@$PRIMARY/postgres?sslmode=require", "primary tls"],
    ["batchdock@$PRIMARY/postgres?ssl=true", "primary tls"],
    ["batchdock@$STANDBY/postgres?sslmode=require", "refused"],
    ["batchdock@$PRIMARY/postgres?sslmode=require&sslrootcert=$ROOT", "primary tls"],
    ["batchdock@$PRIMARY/postgres?sslmode=require&sslrootcert=$WRONG_ROOT", "refused"],
    ["batchdock@$PRIMARY/postgres?sslmode=verify-ca&sslrootcert=$ROOT", "primary tls"],
    ["batchdock@$PRIMARY/postgres?sslmode=verify-ca", "refused"],
    ["batchdock@$PRIMARY/postgres?sslmode=verify-full&sslrootcert=$ROOT", "refused"],
    ["batchdock@$NAMED/postgres?sslmode=verify-full&sslrootcert=$ROOT&hostaddr=127.0.0.1", "primary tls"],
    ["batchdock@$NAMED/postgres?sslmode=verify-full&hostaddr=127.0.0.1", "refused"],
    ["batchdock@$PRIMARY/postgres?sslmode=required", "refused"],
    ["certified@$PRIMARY/postgres?$CLIENT", "primary tls"],
    ["certified@$PRIMARY/postgres", "refused"],
    ["secret:$PASSWORD@$PRIMARY/postgres", "primary tls"],
    ["$PRIMARY?user=secret&dbname=postgres&password=hunter2%2F%40%3F+%20%C3%A9", "primary tls"],
    ["secret:hunter2@$PRIMARY/postgres", "refused"],
    ["secret:$PASSWORD@$PRIMARY/postgres?channel_binding=require", "primary tls"],
    ["secret:$PASSWORD@$PRIMARY/postgres?channel_binding=require&sslmode=disable", "refused"],
    ["cleartext:$PASSWORD@$PRIMARY/postgres?channel_binding=require", "refused"],
    ["batchdock@$PRIMARY/postgres?channel_binding=require", "refused"],
    ["batchdock@$DEAD,$PRIMARY/postgres", "primary tls"],
    ["batchdock@$STANDBY,$PRIMARY/postgres", "standby plain"],
    ["tls@$STANDBY,$PRIMARY/postgres", "refused"],
    ["batchdock@$STANDBY,$PRIMARY/postgres?target_session_attrs=read-write", "primary tls"],
    ["batchdock@$STANDBY,$PRIMARY/postgres?target_session_attrs=primary", "primary tls"],
    ["batchdock@$PRIMARY,$STANDBY/postgres?target_session_attrs=read-only", "standby plain"],
    ["batchdock@$PRIMARY,$STANDBY/postgres?target_session_attrs=prefer-standby", "standby plain"],
    ["batchdock@$DEAD,$PRIMARY/postgres?target_session_attrs=prefer-standby", "primary tls"],
    ["batchdock@$PRIMARY/postgres?target_session_attrs=standby", "refused"],
    ["batchdock@/postgres?host=127.0.0.2,127.0.0.1&port=$PORT", "primary tls"],
    ["batchdock@$SOCKET:$PORT/postgres?sslmode=require", "primary socket"],
    ["batchdock@/postgres?host=$SOCKET&port=$PORT", "primary socket"],
    ["batchdock@$PRIMARY/postgres?options=-c%20work_mem%3D7MB", "primary tls 7MB"],
    ["batchdock@$PRIMARY/postgres", "primary plain", { PGSSLMODE: "disable" }],
    ["batchdock@$PRIMARY/postgres?sslmode=require", "primary tls", { PGSSLMODE: "disable" }],
    ["batchdock@$PRIMARY/postgres", "refused", { PGSSLMODE: "require", PGSSLROOTCERT: "$WRONG_ROOT" }],
    ["batchdock@$PRIMARY/postgres?sslmode=verify-ca", "primary tls", { HOME: "$HOME_WITH_ROOT" }],
    ["batchdock@$PRIMARY/postgres?sslmode=require", "refused", { HOME: "$HOME_WITH_WRONG_ROOT" }],
    ["127.0.0.1/postgres", "primary tls", { PGPORT: "$PORT", PGUSER: "secret", PGPASSWORD: PASSWORD }],
  ])("means what it does to psql: %s gives %s (%#)", async (url, place, env = {}) => {
    expect(await placesOf(url, env)).toEqual({ psql: place, batchdock: place });
  });

  it("reaches an IPv6 address wherever psql does", async () => {
    const places = await placesOf("batchdock@[::ffff:127.0.0.1]:$PORT/postgres");
    expect(places.batchdock).toBe(places.psql);
  });

  it("gives up on a silent host after connect_timeout", async () => {
    const silent = createServer((socket) => socket.resume().on("error", () => undefined));
    await once(silent.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void silent.close());
    const url = `postgres://batchdock@127.0.0.1:${silent.address().port}/postgres?connect_timeout=1`;
    await expect(placeOfBatchdock(url)).rejects.toThrow("it did not answer in time");
  });

  it("is refused by store move with the cause, and without the password", async () => {
    const site = await Site.load((await TestSite.create()).root);
    for (const [url, cause] of [
      ["secret:hunter2@$PRIMARY/postgres?sslmod=require", "does not support: sslmod."],
      ["secret:hunter2@$PRIMARY/postgres?gssencmode=require", "does not support: gssencmode."],
      ["secret:hunter2@$PRIMARY/postgres?sslmode=hunter2", "sslmode must be disable, allow,"],
      ["secret:hunter2@$PRIMARY/postgres?sslrootcert=$EMPTY/none", "none, cannot be read (ENOENT)"],
      ["secret:hunter2/x@$PRIMARY/postgres", "must be written as %2F"],
      ["secret:hunter2@$DEAD,$PRIMARY/postgres", "password authentication failed"],
    ]) {
      const error = await moveStore(site, `postgres://${filled(url)}`, "tester").catch((thrown) => thrown);
      expect([error.name, error.message.includes("hunter2")]).toEqual(["UserError", false]);
      expect(error.message).toContain(cause);
    }
  });

  function newSite(name, settings) {
    psql(primary.url(), `create database ${name}`);
    const database = { url: primary.url(name) };
    return TestSite.create([STATE], { database, ...settings });
  }

  const checks = async (site) => Object.fromEntries((await examine(site.root)).map((one) => [one.subject, one]));

  it("serves every connection of a node, which is known whatever the URL calls it", async () => {
    const naming = "application_name=x&options=-c%20application_name%3Dy";
    const site = await newSite("named");
    const hosts = filled("postgres://tls@$DEAD,$PRIMARY/named?target_session_attrs=read-write");
    site.configure((config) => (config.database.url = `${hosts}&${naming}`));
    site.put("mdhs", "inbound/a", accountFile([account()]));
    await site.serve({ PGAPPNAME: "z" });
    await expect.poll(() => site.statuses()).toEqual(["a processed"]);

    const { node } = site.log.find(({ msg }) => msg === "listening");
    const sessions = () => psql(primary.url(), "select application_name from pg_stat_activity where usename = 'tls'");
    await expect
      .poll(() => sessions().map((session) => session.application_name))
      .toEqual(expect.arrayContaining([`batchdock node ${node} (x)`, "batchdock queue (x)"]));
    await expect.poll(async () => (await checks(site)).Nodes.detail).toBe(`1 node up: ${node}`);
    expect(await site.cli("key", "retire")).toMatchObject({ status: 2, stderr: expect.stringContaining(node) });
  });

  it("keeps no site that is on its database down for a parameter that it ignores, but fails doctor", async () => {
    const site = await newSite("ignoring");
    site.configure((config) => (config.database.url += "?schema=public"));
    expect((await site.run("sweep")).faults).toEqual([]);
    expect((await checks(site)).Database).toMatchObject({
      result: "problem",
      detail: expect.stringContaining("schema"),
    });
  });

  it("hides no node of the first release, whichever of its statements that sent last", async () => {
    const site = await newSite("older");
    const node = new pg.Client(`${site.databaseUrl}?application_name=x`).on("error", () => undefined);
    await node.connect();
    onTestFinished(() => node.end());
    const count = async () => (await readSiteStore(await Site.load(site.root), nodesUp)).length;
    await node.query("select 1");
    expect(await count()).toBe(0);
    for (const statement of [
      ["set idle_session_timeout = '3600s'; listen batchdock"],
      ["select count(*) from kysely_migration"],
      ["select pg_try_advisory_lock(hashtextextended($1, 0)) as done", ["a"]],
      ["select pg_advisory_unlock(hashtextextended($1, 0)) as done", ["a"]],
      ["select pg_notify($1, $2)", ["batchdock", ""]],
      ["\n  select pg_terminate_backend(work.pid) from pg_stat_activity work\n  where false"],
    ]) {
      await node.query(...statement);
      expect(await count(), statement[0]).toBe(1);
    }
    const refusal = { status: 2, stderr: expect.stringContaining("Up: an older node at 127.0.0.1") };
    expect(await site.cli("key", "retire")).toMatchObject(refusal);
  });

  it("lets a node that was cut off while keys were retired commit nothing of its work", async () => {
    const site = await newSite("cut_off");
    await site.run("sweep");
    await site.hub.withLease("work", async ({ db }) => {
      await site.hub.cluster.membership.leave();
      await expect.poll(async () => readSiteStore(await Site.load(site.root), nodesUp)).toEqual([]);
      expect((await site.cli("key", "retire")).status).toBe(0);
      const write = db.transaction().execute((inside) => inside.deleteFrom("outbox").execute());
      await expect(write).rejects.toThrow("taken over");
    });
  });

  it("delivers files while more mail waits for a silent server than the queue has places", async () => {
    const smtp = Object.assign(await FaultySmtp.listen(), { faultAt: () => "stall" });
    onTestFinished(() => smtp.close());
    const mail = { smtp: { host: "127.0.0.1", port: smtp.port, tls: "none", timeoutSeconds: 3600 } };
    const site = await newSite("silent", { mail });
    await site.run("sweep");
    const { hub } = site;
    await hub.shareWork(() => Promise.resolve());
    for (const id of "abcdefghij")
      await hub.conditions.transaction((context) =>
        mailPartner(context, { id, email: ["a@b.example"] }, { subject: id, text: "" }),
      );
    hub.wake();
    await expect.poll(() => site.query("select lane from leases where lane like 'mail/%'").length).toBe(10);

    site.put("mdhs", "inbound/a", accountFile([account()]));
    const delivered = () => site.query("select status from files where direction = 'out'");
    await expect.poll(() => hub.scanAll().then(delivered)).toEqual([{ status: "delivered" }]);
  });
});
