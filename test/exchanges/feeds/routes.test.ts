import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterEach, expect, it } from "vitest";
import { workbook, zip } from "../../support/archives.js";
import { MATCH, matchFile, person } from "../../support/match-files.js";
import { tempFile } from "../../support/programs.js";
import { inFull } from "../../support/short-form.js";
import { closeSites, TestSite } from "../../support/site.js";

afterEach(closeSites);

const receiver = (id) => ({ id, exchange: "feed", role: "receiver" });
const siteWith = (settings, siteSettings) =>
  TestSite.create([{ id: "acme", exchange: "feed", ...settings }, receiver("state"), receiver("audit")], siteSettings);
const delivered = (file) => file.outputs.filter(({ format }) => format !== "acknowledgement");
const places = (file) => delivered(file).map(({ partner, name }) => `${partner} ${name}`);
const acknowledgement = (file) => JSON.parse(file.outputs.at(-1).text);
const setRoutes = (site, routes) => site.configure((config) => (config.partners[0].routes = routes));

const MIXED = {
  layout: MATCH,
  deliverTo: "state",
  routes: [
    { match: "urgent*.pdf", layout: "none", deliverTo: "audit", name: "{sequence:3}{ext}" },
    {
      ...{ match: ["*.pdf", "*.tif"], layout: "none", deliverTo: ["state", "audit"] },
      ...{ folder: "scans/{date:yyyy}", name: "{stem}_{date}_{sequence}{ext}" },
    },
    { match: "match*.txt", deliverAs: "csv", deliverTo: ["state", "audit"], name: "{stem}{ext}", steps: { merge: {} } },
    { match: "*.txt" },
  ],
};

it("sends each file down the first route that its name matches, with the sender's settings as defaults", async () => {
  // It is still 2 March there.
  const site = await siteWith(MIXED, { at: "2026-03-03T02:00:00Z", timeZone: "America/Chicago" });
  const send = async (name, content = name) => site.send("acme", `inbound/${name}`, content);
  const scan = (name) => [`state scans/2026/${name}`, `audit scans/2026/${name}`];

  expect(places(await send("a.PDF"))).toEqual(scan("a_20260302_000001.PDF"));
  expect(places(await send("urgent-b.pdf"))).toEqual(["audit 001.pdf"]);
  expect((await send("a.PDF")).codes).toEqual(["DUPLICATE_FILE"]);
  expect(places(await send("c.tif"))).toEqual(scan("c_20260302_000002.tif"));
  expect(readFileSync(site.mailbox("audit", "outbound/scans/2026/c_20260302_000002.tif"), "utf8")).toBe("c.tif");

  const people = await matchFile([person(1), person(2, { birthDate: "19501301" })]);
  const matched = await send("match3.txt", people);
  expect(places(matched)).toEqual([
    "state match3.master.txt",
    "audit match3.master.txt",
    "state match3.csv",
    "audit match3.csv",
  ]);
  expect(delivered(matched)[3].text).toMatch(/^record,.*\ndetail,D,900110001,.*\n$/);
  expect(site.query("select first_line from excerpts")).toEqual([{ first_line: 3 }]);

  const other = await send("other.txt", people);
  expect(places(other)).toEqual([`state acme.other.txt.${other.id}.records.jsonl`]);
  expect(other.codes).toEqual(["INVALID_FIELD"]);
  expect((await send("third.txt", people)).codes).toEqual(["SAME_CONTENT", "INVALID_FIELD"]);
});

inFull.it("rejects a file that matches no route, names the patterns, and replays it once it has one", async () => {
  const site = await siteWith(MIXED);
  expect((await site.send("acme", "inbound/empty.doc", "")).codes).toEqual(["NO_ROUTE"]);
  const file = await site.send("acme", "inbound/notes.doc", "notes");
  expect([file.status, places(file)]).toEqual(["rejected", []]);
  expect(acknowledgement(file).findings).toMatchObject([
    { code: "NO_ROUTE", message: expect.stringContaining("urgent*.pdf, *.pdf, *.tif, match*.txt or *.txt") },
  ]);

  setRoutes(site, [{ match: "*.doc", layout: "none" }]);
  await site.close();
  await site.cli("replay", file.id);
  await site.run("sweep");
  expect(readFileSync(site.mailbox("state", "outbound/notes.doc"), "utf8")).toBe("notes");
});

it("keeps each route's master apart, while routes are added, reordered and edited", async () => {
  const site = await siteWith({ layout: MATCH, deliverAs: "none", steps: { merge: {} } });
  let number = 0;
  async function masterAfter(name) {
    const file = await site.send("acme", `inbound/${name}`, await matchFile([person(++number)]));
    return delivered(file)[0]
      .text.match(/(?<=NAME)\d+/g)
      .map(Number);
  }
  expect(await masterAfter("east-1")).toEqual([1]);
  // As an earlier release left it.
  site.execute("delete from feed_series");

  setRoutes(site, [{ match: "west-*" }, { match: "east-*" }]);
  expect(await masterAfter("west-1")).toEqual([2]);
  expect(await masterAfter("east-2")).toEqual([1, 3]);

  setRoutes(site, [{ match: "north-*" }, { match: ["east-*", "e_*"] }, { match: "w*" }]);
  expect(await masterAfter("north-1")).toEqual([4]);
  expect(await masterAfter("w_2")).toEqual([2, 5]);
  expect(await masterAfter("e_3")).toEqual([1, 3, 6]);
  // Usual sizes are judged within a series.
  const series = site.arrivals().map((file) => file.series);
  expect(series.map((name) => series.indexOf(name))).toEqual([0, 1, 0, 3, 1, 0]);
});

it("makes a file wait when its route may have lost its saved state, until the route says what it continues", async () => {
  const routes = [{ match: "east-*" }, { match: "west-*" }];
  const site = await siteWith({ layout: MATCH, deliverAs: "none", steps: { merge: {} }, routes });
  let number = 0;
  const send = async (name) => site.send("acme", `inbound/${name}`, await matchFile([person(++number)]));
  const master = () =>
    delivered(site.arrivals().at(-1))[0]
      .text.match(/(?<=NAME)\d+/g)
      .map(Number);
  const problems = () => JSON.stringify(site.query("select * from problems"));
  async function retryWith(...edited) {
    setRoutes(site, edited);
    await site.run("sweep");
  }
  await send("east-1");
  await send("west-1");

  setRoutes(site, [{ match: "e_*" }, routes[1]]);
  expect((await send("e_2")).outputs).toEqual([]);
  expect(problems()).toContain("east-*");
  await retryWith({ match: "e_*", continues: "eats-*" }, routes[1]);
  expect(site.arrivals().at(-1).outputs).toEqual([]);
  await retryWith({ match: "e_*", continues: "east-*" }, routes[1]);
  expect(master()).toEqual([1, 3]);

  // A route in front takes the files of one that stays.
  setRoutes(site, [{ match: "e_*" }, { match: "w*" }, routes[1]]);
  expect((await send("west-2")).outputs).toEqual([]);
  await retryWith({ match: "e_*" }, { match: "w*", continues: "none" }, routes[1]);
  expect(master()).toEqual([4]);
});

inFull.it(
  "routes a zip's files by their own names, else by the zip's, and opens no archive that is passed on",
  async () => {
    const site = await siteWith({
      deliverTo: "state",
      routes: [
        { match: "*.txt", layout: MATCH, deliverAs: "csv", name: "{stem}{ext}" },
        { match: "sealed*" },
        { match: "*.pdf", folder: "pdf" },
        { match: "open*", unpack: true, folder: "rest" },
      ],
    });
    const people = await matchFile([person(1)]);
    const [book, sealed] = [workbook(), zip({ "a.txt": people })];
    for (const [name, content] of Object.entries({
      "sealed.zip": sealed,
      "open.zip": zip({ "b.txt": people, "c.pdf": "c", "d.xlsx": book, "e.flag": "" }),
      "open.log.gz": gzipSync("log"),
      "open.xlsx": book,
      "other.zip": zip({ "f.pdf": "f", "g.doc": "g" }),
    }))
      await site.send("acme", `inbound/${name}`, content);
    const outputs = site.arrivals().flatMap(delivered);
    expect(Object.fromEntries(outputs.map(({ name, text }) => [name, text]))).toEqual({
      "sealed.zip": sealed.toString("latin1"),
      "b.csv": expect.stringContaining("900110001"),
      "pdf/c.pdf": "c",
      "rest/d.xlsx": book.toString("latin1"),
      "rest/e.flag": "",
      "rest/open.log": "log",
      "rest/open.xlsx": book.toString("latin1"),
      "pdf/f.pdf": "f",
    });
    expect(site.arrivals().flatMap(({ name, codes }) => codes.map((code) => `${name} ${code}`))).toEqual([
      "g.doc NO_ROUTE",
    ]);
  },
);

inFull.it("checks a file by its route, without sending it", async () => {
  const site = await siteWith(MIXED);
  const faulty = await matchFile([person(1), person(2, { birthDate: "19501301" })]);
  const path = tempFile("all.zip", zip({ "a.pdf": "", "b.txt": faulty, "c.doc": "c" }));
  const { status, stdout } = await site.cli("validate", path, "--partner", "acme", "--json");
  expect([status, ...JSON.parse(stdout).findings]).toMatchObject([
    1,
    { file: "b.txt", code: "INVALID_FIELD", line: 3 },
    { file: "c.doc", code: "NO_ROUTE" },
  ]);
  expect(site.arrivals()).toEqual([]);
});

inFull.it("counts repeated records within a route", async () => {
  const site = await siteWith({ layout: "pay", routes: [{ match: "a*" }, { match: "b*" }] });
  const detail = "{ key: id, amount: pay, fields: [{ name: id }, { name: pay, type: decimal, scale: 2 }] }";
  const layout = `{ version: 1, name: pay, title: Pay, kind: delimited, records: { detail: ${detail} } }`;
  tempFile("layouts/pay.yaml", layout, site.root);
  const repeated = [];
  for (const [index, name] of ["a1", "b1", "a2"].entries()) {
    const { id } = await site.send("acme", `inbound/${name}`, `1,500\n${index + 2},700\n`);
    repeated.push(site.query("select value from file_measures where file_id = ? and name = 'repeated'", id)[0].value);
  }
  expect(repeated).toEqual([0, 0, 1]);
});

inFull.it("shows the route and the receivers of a name, and exits with 1 if it has none", async () => {
  const site = await siteWith(MIXED);
  const { status, stdout } = await site.cli("route", "acme", "a.pdf.pgp", "match1.txt.gz", "all.zip", "notes.doc");
  expect(stdout).toBe(`a.pdf.pgp
  Route 2 (*.pdf, *.tif): unchanged
  To state: outbound/scans/2026/a_20260302_######.pdf
  To audit: outbound/scans/2026/a_20260302_######.pdf
match1.txt.gz
  Route 3 (match*.txt): unpacked, then checked as example-benefit-match, then merge
  To state: outbound/match1.csv
  To audit: outbound/match1.csv
all.zip
  Unpacked. Each file in it takes the route of its own name.
notes.doc
  Rejected. The file's name matches no route. Use a name that matches urgent*.pdf, *.pdf, *.tif, match*.txt or *.txt.
`);
  expect(status).toBe(1);
  const json = await site.cli("route", "acme", "b.txt", "--json");
  expect([json.status, ...JSON.parse(json.stdout)]).toMatchObject([
    0,
    { route: 4, layout: MATCH, deliveries: [{ partner: "state", path: "outbound/acme.b.txt.ID.records.jsonl" }] },
  ]);
});

inFull.it("shows the sender as the receiver of its steps' files, where the route names no other", async () => {
  const site = await siteWith({ layout: MATCH, steps: { diff: {} } });
  expect((await site.cli("route", "acme", "a.txt")).stdout).toMatch(/then diff\n {2}To acme\n$/);
});

inFull.it("says what is wrong with a route when its sender is added", async () => {
  const site = await TestSite.create([receiver("state")]);
  const key = tempFile("id.pub", site.sshKey.public);
  const add = (id, ...settings) =>
    site.cli(
      "partner",
      "add",
      id,
      "--exchange",
      "feed",
      "--ssh-key",
      key,
      ...settings.flatMap((one) => ["--set", one]),
    );
  expect((await add("a", "routes=[{ deliverTo: state }, { match: x, name: '{day}' }]")).stderr).toMatch(
    /routes\[0\].match is missing. Give a pattern.*\n.*routes\[1\].name is "\{day\}"/,
  );
  expect((await add("a", "routes=[{ match: x, deliverAs: csv }]")).stderr).toContain(
    'routes[0].deliverAs is "csv". It needs a layout.',
  );
  expect((await add("a", "routes=[{ match: x }, { match: y, layout: wagez }]")).stderr).toMatch(/routes\[1\]: .*wagez/);
  expect(readFileSync(join(site.root, "batchdock.yaml"), "utf8")).not.toContain("routes");

  expect(await add("box", "name={name}")).toMatchObject({ status: 0, stderr: expect.stringContaining("only kept") });
  const file = await site.send("box", "inbound/a.pdf", "kept");
  expect([file.status, places(file)]).toEqual(["processed", []]);
});
