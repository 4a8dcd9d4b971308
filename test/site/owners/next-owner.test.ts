import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { generateSshKey } from "../../../dist/crypto/ssh-keys.js";
import { openItemsOf } from "../../../dist/site/owners/open-items.js";
import { removePartner } from "../../../dist/site/owners/remove.js";
import { serveHere } from "../../support/daemon.js";
import { encrypted, requestsCsv, responseFile, responseXml } from "../../support/e4641-files.js";
import { benefit, benefitFile } from "../../support/ebt-files.js";
import { matchFile, person, SENDER } from "../../support/match-files.js";
import { filesBelow, tempFile } from "../../support/programs.js";
import { openSession } from "../../support/sftp.js";
import { closeSites } from "../../support/site.js";
import { addAccounts, api, ConsoleClient, filledSite } from "../../support/web.js";

const REMOVED = ["mdhs", "first-bank", "clinic", "payroll"];
const NEW_KEY = generateSshKey("ed25519");

let site, daemon, entries, oldTokens, oldFiles, oldVisitor, booksBefore, feedFile;

const reader = () => {
  const { db, site: loaded, clock } = daemon.hub;
  return { db, config: loaded.config, keyring: loaded.keyring, now: clock.now() };
};

const remove = (id, force) =>
  removePartner(reader(), daemon.hub.site, { id, actor: "tester", force }, async (work) => {
    await daemon.reload();
    return daemon.hub.run(work);
  });

const books = () =>
  site
    .tables()
    .filter((name) => name.startsWith("ebt_") && name !== "ebt_prepared_records")
    .map((name) => site.query(`select * from ${name}`));

beforeAll(async () => {
  site = await filledSite();
  site.configure(({ partners }) => {
    const common = { sshKeys: [site.sshKey.public], exchange: "feed" };
    partners.push({ ...SENDER, ...common, id: "payroll", deliverTo: "tax", name: "wages-{sequence}.csv" });
    partners.push({ ...common, id: "tax", role: "receiver" });
    Object.assign(partners[0], {
      expect: [{ format: "ebt-benefit", by: "23:00", zone: "UTC" }],
      hold: { always: true },
    });
    entries = structuredClone(partners.filter(({ id }) => REMOVED.includes(id)));
  });
  tempFile("keys/partners/mdhs.password", "an old password", site.root);
  feedFile = await matchFile([person(1)]);
  await site.send("payroll", "inbound/wages.txt", feedFile);
  await site.send("mdhs", "inbound/held.txt", benefitFile([benefit({ document: "D2" })]));
  await site.send("mdhs", "inbound/behind-it.txt", "It waits behind the held file.\n");
  await site.close();
  daemon = await serveHere(site);
  site.url = `http://127.0.0.1:${daemon.web.port}`;
  site.run = (work) => daemon.hub.run(work);
  await (await openSession(site, "mdhs")).end();
  await (oldVisitor = new ConsoleClient(site.url)).logIn("mdhs");
  [oldTokens, booksBefore] = [site.tokens, books()];
  oldFiles = site.query("select id, partner from files").filter(({ partner }) => REMOVED.includes(partner));
});
afterAll(() => Promise.all([daemon.stop(), closeSites()]));

it("shows what is open, and removes nothing while work is unfinished", async () => {
  const unfinished = async (id) =>
    (await openItemsOf(reader(), daemon.hub.site.paths, id))
      .filter((item) => item.isUnfinished)
      .map(({ what }) => what);
  expect(await unfinished("mdhs")).toEqual(["Files that wait to be processed: 1", "Held files: 1"]);
  expect(await unfinished("first-bank")).toEqual(["Requests that it has not answered: 1"]);
  expect(await unfinished("ssa")).toEqual(["Its requests that wait for an answer: 1"]);
  expect(await unfinished("clinic")).toContain("Its cases that wait for a decision: 1");
  expect(await unfinished("hra")).toEqual(["Cases that no other agency can decide: 1"]);
  expect(await unfinished("tax")).toEqual(["Feeds that deliver to it: 1"]);
  expect(await unfinished("payroll")).toEqual([]);
  await expect(remove("mdhs", false)).rejects.toThrow("Held files: 1");
  await expect(remove("nobody", true)).rejects.toThrow('There is no partner "nobody"');
  expect((await api(site, "mdhs", "files")).status).toBe(200);
});

it("gives up the unfinished work when forced, tells the agency, and leaves the EBT books as they were", async () => {
  for (const id of REMOVED) expect(await remove(id, id !== "payroll")).toContain(`under the name ${id}~1.`);
  await site.run("sweep");
  expect(site.statuses()).toEqual(expect.arrayContaining(["held.txt rejected", "behind-it.txt cancelled"]));
  expect(site.query("select state from e4641_requests order by request_id")).toEqual([
    { state: "responded" },
    { state: "cancelled" },
  ]);
  expect((await site.mails()).filter(({ subject }) => subject.includes("were cancelled"))).toMatchObject([
    { to: "ssa@partner.example" },
  ]);
  expect(site.query("select summary from problems where closed_at is null and partner like '%~1'")).toEqual([]);
  expect(site.query("select lane from outbox")).toEqual([]);
  expect(books()).toEqual(booksBefore);
});

it("leaves the id in no column of any table, and in no path", () => {
  // Texts for people tell what happened, under the name of that time.
  const history = /^(audit|leases|partner_owners)\.|^problems\.(summary|cause|next_step|subject)$|\.(detail|text)$/;
  const names = new RegExp(`(^|[/"])(${REMOVED.join("|")})($|[/" ])`);
  const found = site.tables().flatMap((table) =>
    site
      .query(`select * from ${table}`)
      .flatMap((row) => Object.entries(row))
      .filter(([column, value]) => !history.test(`${table}.${column}`) && names.test(String(value)))
      .map(([column]) => `${table}.${column}`),
  );
  // Another partner's forwarded file says who sent it, and is decrypted by the name on its arrival.
  expect([...new Set(found)]).toEqual(["files.forwarding"]);
  expect(
    readdirSync(join(site.root, "data"), { recursive: true }).filter(
      (path) => !path.startsWith("leases") && names.test(path),
    ),
  ).toEqual([]);
  expect(readdirSync(join(site.root, "keys/partners"))).toEqual(["mdhs~1.password"]);
});

it("keeps the history for staff under the retired name", async () => {
  const { json } = await api(site, "auditor", "files?partner=mdhs~1");
  expect(json.items.map(({ id }) => id)).toContain(site.ids.benefits);
  expect((await api(site, "auditor", "access-log?partner=mdhs~1")).text).toContain('"login"');
  expect((await api(site, "auditor", "e4641/requests/first-bank~1/1")).status).toBe(200);
  const staff = new ConsoleClient(site.url);
  await staff.logIn("auditor");
  for (const path of ["/partners/mdhs~1", ...oldFiles.map(({ id }) => `/files/${id}`)])
    expect([path, (await staff.get(path)).status]).toEqual([path, 200]);
  expect(existsSync(site.mailbox("mdhs~1", "outbound"))).toBe(true);
});

it("gives the next owner of each id nothing, by any route, even with the same keys", async () => {
  site.configure(({ partners }) =>
    partners.push(...entries.map((entry) => ({ ...entry, sshKeys: [...entry.sshKeys, NEW_KEY.public] }))),
  );
  await daemon.reload();
  await site.run("owners");
  for (const id of REMOVED.slice(0, 3))
    expect((await api({ ...site, tokens: oldTokens }, id, "files")).status).toBe(401);
  expect((await oldVisitor.get("/files")).status).toBe(303);
  await addAccounts(site, REMOVED);
  const pages = daemon.web.routes.filter((route) => /^GET [^:]+$/.test(route)).map((route) => route.slice(4));
  const traces = [...oldFiles.map(({ id }) => id), "benefits.txt", "notes.txt", "00000000001A", "~1", "publickey"];
  for (const id of REMOVED) {
    expect(filesBelow(site.mailbox(id))).toEqual([]);
    const visitor = new ConsoleClient(site.url);
    await visitor.logIn(id);
    const ofPartner = daemon.web.routes.filter((route) => /^GET .*\/partners\/:\w+[^:]*$/.test(route));
    for (const path of [...pages, ...ofPartner.map((route) => route.slice(4).replace(/:\w+/, id))]) {
      if (/openapi|assets/.test(path)) continue;
      const { text } = await visitor.get(path);
      expect([id, path, traces.filter((trace) => text.includes(trace))]).toEqual([id, path, []]);
    }
    for (const file of oldFiles.filter(({ partner }) => partner === id))
      expect((await api(site, id, `files/${file.id}`)).status).toBe(404);
  }
  expect((await api(site, "first-bank", "e4641/requests/first-bank~1/1")).status).toBe(404);
  expect((await api(site, "mdhs", "access-log")).json.items).toEqual([]);
});

it("does not judge the next owner's files by its predecessor's", async () => {
  const answer = await encrypted(responseFile([responseXml("1")]));
  expect((await site.send("first-bank", "responses/again.aes", answer)).codes).not.toContain(
    "Ignored: Previously Responded",
  );
  const submission = await site.send("ssa", "submissions/again.csv", requestsCsv([{ request_id: "1" }]));
  expect([submission.accepted, submission.codes]).toEqual([1, []]);
  const feed = await site.send("payroll", "inbound/wages.txt", feedFile);
  expect([feed.status, feed.codes]).toEqual(["processed", []]);
});
