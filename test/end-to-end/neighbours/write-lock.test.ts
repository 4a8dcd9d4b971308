// A large file's transaction holds SQLite's write lock until it commits. Here the test holds it.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { TOTP } from "otpauth";
import { afterEach, expect, it, onTestFinished, vi } from "vitest";
import { hashPassword } from "../../../dist/site/accounts/secrets.js";
import { newTotpSecret } from "../../../dist/site/accounts/totp.js";
import { mailPartner } from "../../../dist/contract/partner-mail.js";
import { Database } from "../../../dist/store/sqlite-library.js";
import { FaultySmtp } from "../../support/faulty-smtp.js";
import {
  answered,
  BUSY,
  QUIET,
  serveShared,
  sharedSite,
  SMALL,
  stopDaemons,
  upload,
} from "../../support/neighbours.js";
import { tempFolder } from "../../support/programs.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { act, api, PASSWORD, ConsoleClient } from "../../support/web.js";

const locks = [];

afterEach(async () => {
  for (const commit of locks.splice(0)) commit();
  await stopDaemons();
  await closeSites();
});

/** No wait for the lock may end by itself. */
const PATIENT = { database: { lockSeconds: 86_400 } };

/** Gives the way to commit, after any changes. */
async function holdLock(site) {
  const db = new Database(join(site.root, "data/batchdock.db"), { timeout: 0 });
  // A hub in this process could not commit while this thread waited.
  await vi.waitFor(() => db.exec("begin immediate"), { timeout: 60_000 });
  const commit = (sql = "") => void (db.open && db.exec(`${sql}; commit`).close());
  locks.push(commit);
  return commit;
}

const actions = (site) =>
  site
    .query("select action from audit where actor not in ('hub', 'hand-edit', 'tester') order by position")
    .map(({ action }) => action);
const deferred = (site) => readdirSync(join(site.root, "data/deferred"));
const statusOf = async (visitor, path = "/files") => (await visitor.get(path)).status;

it("serves log-ins, pages, downloads and probes, and stores all that they wrote once the lock is free", async () => {
  const site = await sharedSite([BUSY], { ...PATIENT, web: { port: 0, failedLogins: 3 } });
  const secret = newTotpSecret();
  const passwordHash = await hashPassword(PASSWORD);
  await act(site, "add-user", { name: "new", role: "auditor", passwordHash, isOneTime: true, totpSecret: secret });
  const { id } = await site.send(BUSY.id, "inbound/earlier", SMALL);
  await serveShared(site);
  const [leaving, user] = [new ConsoleClient(site.url), new ConsoleClient(site.url)];
  await leaving.logIn("operator");
  const commit = await holdLock(site);

  // The hub's own writes wait for the lock from here on.
  await upload(site, QUIET, "a");
  const code = new TOTP({ secret }).generate();
  expect((await user.logIn("new", { code })).status).toBe(303);
  expect((await new ConsoleClient(site.url).logIn("new", { code })).status).toBe(401);
  const wanted = "another long password";
  expect((await user.post("/account/password", { current: PASSWORD, wanted, again: wanted })).location).toBe("/");
  expect([await statusOf(user, "/"), await statusOf(user), await statusOf(leaving)]).toEqual([200, 200, 200]);

  const copied = Object.assign(new ConsoleClient(site.url), { cookies: new Map(leaving.cookies) });
  await leaving.post("/logout");
  expect(await statusOf(copied)).toBe(303);
  expect((await api(site, "operator", `files/${id}/original`)).text).toBe(SMALL);
  for (const path of ["/healthz", "/readyz", "/metrics"]) expect((await api(site, "operator", path)).status).toBe(200);
  const statuses = [];
  for (const password of ["wrong", "wrong", PASSWORD])
    statuses.push((await new ConsoleClient(site.url).logIn("operator", { password })).status);
  expect(statuses).toEqual([401, 401, 429]);
  const all = ["login", "login", "login-failed", "account", "download", "login-failed", "login-failed"];
  const exported = (await site.cli("audit", "export")).stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(exported.filter(({ actor }) => /^(user|token):/.test(actor ?? "")).map(({ event }) => event)).toEqual(all);
  expect(site.arrivals().map(({ name }) => name)).toEqual(["earlier"]);

  commit();
  await answered(site, QUIET, "a");
  await expect.poll(() => deferred(site)).toEqual([]);
  expect(actions(site)).toEqual(all);
  expect([await statusOf(user), await statusOf(copied)]).toEqual([200, 303]);
  expect(site.query("select must_change, totp_step > 0 as used from users where name = 'new'")).toEqual([
    { must_change: 0, used: 1 },
  ]);
});

it("ends a session that began under the lock where that transaction resets the password", async () => {
  const site = await sharedSite([], PATIENT);
  await serveShared(site);
  const commit = await holdLock(site);
  const user = new ConsoleClient(site.url);
  await user.logIn("operator");
  expect(await statusOf(user)).toBe(200);
  commit("update users set password_hash = 'reset'");
  expect(await statusOf(user)).toBe(303);
  await expect.poll(() => deferred(site)).toEqual([]);
  expect([await statusOf(user), actions(site)]).toEqual([303, ["login"]]);
});

it("acknowledges uploads over the API once each and in order, and loses none of it to a kill", async () => {
  const site = await (await sharedSite([BUSY], PATIENT)).serve();
  const post = (partner, name) =>
    api(site, "operator", `uploads?partner=${partner.id}&name=${name}`, {
      method: "POST",
      body: name.endsWith(".EOB") ? "" : SMALL,
      headers: { "idempotency-key": name },
    });
  const commit = await holdLock(site);
  const first = await post(BUSY, "first");
  await upload(site, BUSY, "second");
  await expect.poll(() => site.list(BUSY.id, "inbound")).toEqual([]);
  const others = [await post(BUSY, "third"), await post(QUIET, "a"), await post(QUIET, "a.EOB")];
  expect([first, ...others].map(({ status }) => status)).toEqual([202, 202, 202, 202]);
  expect(await post(BUSY, "first")).toMatchObject({ status: 200, json: first.json });
  const user = new ConsoleClient(site.url);
  await user.logIn("operator");

  await site.close("SIGKILL");
  commit();
  await site.serve();
  expect(actions(site)).toEqual(["upload", "upload", "upload", "upload", "login"]);
  expect(await statusOf(Object.assign(user, { url: site.url }))).toBe(200);
  expect([(await post(BUSY, "third")).status, (await post(QUIET, "a.EOB")).status]).toEqual([200, 200]);
  await answered(site, QUIET, "a");
  const ofBusy = () =>
    site.query("select id, name from files where partner = 'busy' and direction = 'in' order by position");
  await expect
    .poll(ofBusy)
    .toMatchObject([{ name: "first", id: first.json.fileId }, { name: "second" }, { name: "third" }]);
  expect((await api(site, "operator", `files/${first.json.fileId}/original`)).text).toBe(SMALL);
  expect(actions(site).filter((action) => action === "upload")).toHaveLength(4);
});

it("answers the hub's own reads while one of its writes waits for the lock", async () => {
  const site = await sharedSite([], PATIENT);
  const { db } = site.hub;
  const commit = await holdLock(site);
  const writes = [
    db.transaction().execute((open) => open.insertInto("notices").values({ name: "a" }).execute()),
    db.insertInto("notices").values({ name: "b" }).execute(),
  ];
  const read = () => db.selectFrom("notices").select("name").orderBy("name").execute();
  for (let count = 0; count < 3; count++) expect(await read()).toEqual([]);
  commit();
  await Promise.all(writes);
  expect(await read()).toEqual([{ name: "a" }, { name: "b" }]);
});

it("sends a mail once where the lock outlasts the wait to record it", async () => {
  const server = await FaultySmtp.listen();
  onTestFinished(() => server.close());
  const mail = { from: "hub@hub.example", smtp: { host: "127.0.0.1", port: server.port, tls: "none" } };
  const site = await TestSite.create([QUIET], { ...WITHOUT_PGP, database: { lockSeconds: 1 }, mail });
  await site.run("sweep");
  const { conditions, outbox, retries } = site.hub;
  const partner = { id: QUIET.id, email: ["ann@partner.example"] };
  await conditions.transaction((context) => mailPartner(context, partner, { subject: "Once", text: "Hello" }));
  const commit = await holdLock(site);
  await outbox.drain();
  expect(site.query("select lane from outbox")).toHaveLength(1);
  commit();
  retries.endWaiting();
  await outbox.drain();
  await expect.poll(() => site.query("select lane from outbox")).toEqual([]);
  expect(server.subjectsFor("ann@partner.example")).toEqual(["Once"]);
});

it("reports a backup as made where the lock outlasts the wait for its audit entry", async () => {
  const site = await TestSite.create([QUIET], { ...WITHOUT_PGP, web: { port: 0 }, database: { lockSeconds: 1 } });
  await serveShared(site);
  await holdLock(site);
  expect(await site.cli("backup", join(tempFolder(), "backup"))).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("Backed up"),
    stderr: expect.stringContaining("this backup is not in the audit trail"),
  });
});
