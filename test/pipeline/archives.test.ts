import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it, onTestFinished } from "vitest";
import { SPLIT_CRASH_POINTS } from "../../dist/system/crash-points.js";
import { validate } from "../../dist/tools/offline/validate.js";
import { ARCHIVERS, gzip, pythonZip, workbook, zip } from "../support/archives.js";
import { aesBank, AGENCY, encrypted, requestsCsv, responseFile, responseXml } from "../support/e4641-files.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { batchOf, renewal, sendBatch, SUBMITTER } from "../support/edits-files.js";
import { GnuPG } from "../support/gnupg.js";
import { release } from "../support/holds.js";
import { describeWith } from "../support/needs.js";
import { batchdock, filesBelow, tempFile } from "../support/programs.js";
import { inFull } from "../support/short-form.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";
import { MINUTE, stateOf } from "../support/state.js";
import { act, addAccounts, api, ConsoleClient } from "../support/web.js";

afterEach(closeSites);

const ACCOUNTS = accountFile([account()]);
const benefits = (sequence) => benefitFile([benefit({ document: `D${sequence}` })], { header: { sequence } });
/** The benefits are accepted only after the account. */
const dayZip = () => zip({ "day/2-benefits.txt": benefits(1), "day/1-accounts.txt": ACCOUNTS, "day/.DS_Store": "x" });
const results = (site) => site.arrivals().map(({ name, status, accepted }) => `${name} ${status} ${accepted}`);
const inFolder = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));

describeWith([...ARCHIVERS, "gpg"], "archives at the hub", () => {
  it("applies a zip's files in order of name, before the sender's later files", async () => {
    const site = await TestSite.create([STATE], WITHOUT_PGP);
    site.put("mdhs", "inbound/a.zip", dayZip());
    await site.send("mdhs", "inbound/b.txt.gz", gzip(benefits(2)));

    expect(results(site)).toEqual([
      "a.zip processed 0",
      "b.txt.gz processed 1",
      "1-accounts.txt processed 1",
      "2-benefits.txt processed 1",
    ]);
    const [{ id }, later, ...members] = site.arrivals();
    await site.close();
    const shown = JSON.parse((await site.cli("files", id, "--json")).stdout);
    expect(shown).toMatchObject({ format: "zip", members: members.map((file) => ({ id: file.id, archiveId: id })) });

    // Only the file itself says what it applied.
    await act(site, "reverse", { id: later.id });
    expect(site.file(later.id)).toMatchObject({ unpacked_name: "b.txt", reversed_at: expect.any(String) });
  });

  inFull.it("applies nothing of a damaged zip, and ends its problem when a whole one comes", async () => {
    const site = await TestSite.create([STATE], WITHOUT_PGP);
    const damaged = zip({ "1.txt": ACCOUNTS, "2.txt": benefits(1) }, "-0");
    damaged[damaged.indexOf("D1", damaged.indexOf("2.txt") + 40)] ^= 1;
    expect((await site.send("mdhs", "inbound/a.zip", damaged)).codes).toEqual(["BAD_ARCHIVE"]);
    expect([results(site), site.query("select * from ebt_cases")]).toEqual([["a.zip rejected 0"], []]);
    const open = () => site.query("select kind from problems where key like 'file/%' and closed_at is null");
    expect(open()).toHaveLength(1);
    await site.send("mdhs", "inbound/a.zip", dayZip());
    expect(open()).toEqual([]);

    await site.send("mdhs", "inbound/b.txt.gz", gzip(benefits(2)).subarray(0, 40));
    expect(open()).toHaveLength(1);
    await site.send("mdhs", "inbound/b.txt", benefits(2));
    expect(open()).toEqual([]);

    const { findings } = await site.send("mdhs", "inbound/book.xlsx", workbook());
    expect(findings).toMatchObject([{ code: "UNKNOWN_FORMAT", message: expect.stringContaining("workbook") }]);
  });

  it("answers a trigger only after the zip's last file, which may be held", async () => {
    const site = await TestSite.create([{ ...STATE, trigger: ".EOB", hold: { overTotal: 1 } }], WITHOUT_PGP);
    site.put("mdhs", "inbound/a.zip", dayZip());
    const held = await site.send("mdhs", "inbound/a.EOB", "");
    expect([held.name, held.status, site.list("mdhs", "inbound")]).toEqual(["2-benefits.txt", "held", ["a.EOB"]]);
    expect((await release(site, held.id)).accepted).toBe(1);
    expect(site.list("mdhs", "inbound")).toEqual(["a.COB"]);

    site.put("mdhs", "inbound/b.txt.gz", gzip(benefits(2)));
    const gzipped = await site.send("mdhs", "inbound/b.EOB", "");
    expect([gzipped.status, (await release(site, gzipped.id)).accepted]).toEqual(["held", 1]);
  });

  it("counts for a deadline what an archive held, and counts nothing twice", async () => {
    const cases = [
      [{}, 3],
      [{ match: "junk.zip" }, 0],
      [{ match: "day.zip" }, 1],
      [{ match: "day.zip", format: "ebt-benefit" }, 1],
      [{ match: "*" }, 3],
      [{ match: "*.txt" }, 3],
      [{ match: "b*" }, 1],
      [{ match: "[d1]*" }, 1],
    ];
    const entries = cases.map(([entry]) => ({ by: "12:00", zone: "America/Chicago", count: 9, ...entry }));
    const site = await TestSite.create([{ ...STATE, expect: entries }], WITHOUT_PGP);
    site.put("mdhs", "inbound/day.zip", dayZip());
    await site.send("mdhs", "inbound/junk.zip", zip({ x: "junk", y: "more junk" }));
    await site.send("mdhs", "inbound/b.txt.gz", gzip(benefits(2)));
    await site.at("2026-03-02T12:30:00-06:00").run("sweep");
    const counted = site.query("select accepted from deadlines order by key");
    expect(counted.map(({ accepted }) => accepted)).toEqual(cases.map(([, accepted]) => accepted));
  });

  it("points from a zip to its files, which have the results", async () => {
    const sender = { id: "acme", exchange: "feed", routes: [{ match: "*.pdf" }] };
    const site = await TestSite.create([sender], { ...WITHOUT_PGP, web: { port: 0 } });
    const rejected = await site.send("acme", "inbound/a.zip", zip({ ".a.pdf": "one", "b.doc": "two" }));
    const [{ id }, hidden] = site.arrivals();
    expect(site.list("acme", "outbound")).toContain(`_a.pdf.${hidden.id}.ack.json`);
    await addAccounts(site, ["acme"]);
    await site.serve();
    const client = new ConsoleClient(site.url);
    await client.logIn("acme");
    const { text } = await client.get(`/files/${id}`);
    expect(text).toMatch(new RegExp(`/files/${rejected.id}">b.doc<.*Rejected`, "is"));
    expect(text).not.toContain("No problems were found");
    expect((await client.get(`/files?archive=${id}`)).text).toContain(`name="archive" value="${id}"`);
    expect((await site.cli("replay", id)).stderr).toContain("Replay its files by their own ids");
  });

  inFull.it("takes e4641 responses encrypted around the archive or inside it, and no others", async () => {
    const site = await TestSite.create([aesBank(), AGENCY], WITHOUT_PGP);
    const requests = requestsCsv([..."12345"].map((request_id) => ({ request_id })));
    const submitted = await site.send("ssa", "submissions/a.zip", zip({ "requests.csv": requests }));
    expect([submitted.accepted, submitted.outputs.map(({ name }) => name)]).toEqual([
      5,
      [`requests.csv.${submitted.id}.ack.json`],
    ]);
    await site.run("e4641-requests");

    const response = (id) => responseFile([responseXml(id)]);
    const send = (name, content) => site.send("first-bank", `responses/${name}`, content);
    await send("around.zip.aes", await encrypted(zip({ "1.xml": response(1), "2.xml": response(2) })));
    await send("inside.zip", zip({ "3.aes": await encrypted(response(3)), "4.xml": response(4) }));
    await send("plain.xml.gz", gzip(response(4)));
    await send("5.xml.gz.aes", await encrypted(gzip(response(5))));
    expect(results(site).slice(1)).toEqual([
      ...["around.zip.aes processed 0", "1.xml processed 1", "2.xml processed 1"],
      ...["inside.zip processed 0", "3.aes processed 1", "4.xml rejected 0"],
      ...["plain.xml.gz rejected 0", "5.xml.gz.aes processed 1"],
    ]);
  });

  inFull.it(
    "takes a zipped EDITS folder inside PGP as one batch, forwards its images, and archives the zip",
    async () => {
      const site = await TestSite.create([SUBMITTER, { id: "hra", exchange: "edits", role: "agency" }]);
      const gpg = Object.assign(new GnuPG(), { passphrase: "" });
      onTestFinished(() => gpg.stop());
      const one = renewal();
      const files = { ...inFolder("030220260901", batchOf([one])), "__MACOSX/030220260901/._a.txt": "x" };
      const sent = await gpg.encrypt(zip(files), join(site.root, "keys/hub.pub.asc"));
      // An earlier try as a folder leaves this behind.
      mkdirSync(site.mailbox("clinic", "Input_To_HRA/030220260901"));
      site.put("clinic", "Input_To_HRA/030220260901.zip.pgp", sent);
      const batch = await site.send("clinic", "Input_To_HRA/030220260901.EOB", "");

      expect([results(site), batch.findings]).toEqual([["030220260901.zip.pgp processed 1"], []]);
      const images = batch.outputs.filter(({ format }) => format === "edits-image");
      expect(images.map(({ content }) => content)).toEqual(Object.values(one.files));
      expect(site.list("clinic", "Input_To_HRA")).toEqual(["030220260901", "030220260901.COB"]);
      await site.at("2026-03-09T10:00:00-05:00").run("edits-archive");
      expect(readFileSync(site.mailbox("clinic", "Archive/030220260901.zip.pgp"))).toEqual(sent);

      const [[name, text], ...rest] = Object.entries(batchOf([renewal()]));
      const gzipped = await sendBatch(site, { [`${name}.gz`]: gzip(text), ...Object.fromEntries(rest) });
      expect([gzipped.accepted, gzipped.findings]).toEqual([1, []]);
    },
  );

  it("passes an archive on untouched, or its files where the route says so", async () => {
    const routes = [{ match: "keep*" }, { match: "*", unpack: true }];
    const sender = { id: "acme", exchange: "feed", deliverTo: "county", acknowledge: false, routes };
    const site = await TestSite.create([sender, { id: "county", exchange: "feed" }], WITHOUT_PGP);
    const locked = zip({ a: "x" }, "-P", "secret");
    const book = workbook();
    site.put("acme", "inbound/keep.zip", locked);
    site.put("acme", "inbound/one.txt.gz", gzip("one"));
    site.put("acme", "inbound/book.xlsx", book);
    const entries = Object.entries({ "../../up.txt": "up", empty: "", "jan/r.txt": "January", "mar/r.txt": "March" });
    await site.send("acme", "inbound/many.zip", pythonZip(entries));

    const texts = { empty: "", "one.txt": "one", "r.txt": "January", "r.2.txt": "March", "up.txt": "up" };
    expect(Object.fromEntries(filesBelow(site.mailbox("county", "outbound")))).toEqual({
      ...Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, Buffer.from(text)])),
      "keep.zip": locked,
      "book.xlsx": book,
    });
  });

  inFull.it(
    "ends as an undisturbed hub does when it is killed while it splits a zip",
    { timeout: 120_000 },
    async () => {
      const at = `2026-03-02T10:${MINUTE}:00-06:00`;
      const undisturbed = await TestSite.create([{ ...STATE, trigger: ".EOB" }], { at, ...WITHOUT_PGP });
      // A new card's number is random, so both sites begin with the account.
      undisturbed.put("mdhs", "inbound/a.txt", ACCOUNTS);
      await undisturbed.send("mdhs", "inbound/a.EOB", "");
      await undisturbed.close();
      const crashing = undisturbed.copy();
      for (const [round, point] of SPLIT_CRASH_POINTS.entries()) {
        const content = zip({ a: benefits(2 * round + 1), b: benefits(2 * round + 2) });
        for (const site of [undisturbed, crashing]) {
          site.put("mdhs", `inbound/${round}.zip`, content);
          site.put("mdhs", `inbound/${round}.EOB`, "");
        }
        await undisturbed.run("sweep");
        await crashing.close();
        const env = { BATCHDOCK_CLOCK: at, BATCHDOCK_CRASH_AT: point };
        expect((await batchdock(["run", "sweep", "--site", crashing.root], { env })).status, point).toBe(null);
        expect((await crashing.run("sweep")).faults).toEqual([]);
        expect(await stateOf(crashing), point).toEqual(await stateOf(undisturbed));
      }
      expect(crashing.arrivals().map(({ accepted }) => accepted)).toEqual([1, 0, 1, 1, 0, 1, 1, 0, 1, 1]);
    },
  );
});

inFull.describeWith(ARCHIVERS, "archives in a check", () => {
  const mixed = () => zip({ "1.txt": ACCOUNTS, "2.txt": benefits(1), "notes.txt": "Hello" });
  const batch = () => zip(batchOf([renewal()]));
  const MIXED = { format: "zip", verdict: "partial", counts: { records: 2, accepted: 2, rejected: 0 } };
  const errorsOf = ({ findings }) => findings.filter(({ severity }) => severity === "error");

  it("validates each file of a zip, and a zipped batch as a folder", async () => {
    const checked = await validate(tempFile("day.zip", mixed()));
    expect([checked, errorsOf(checked)]).toMatchObject([MIXED, [{ code: "UNKNOWN_FORMAT", file: "notes.txt" }]]);
    expect(errorsOf(await validate(tempFile("wrong.zip", batch())))).toMatchObject([{ code: "BAD_FOLDER_NAME" }]);
    expect(errorsOf(await validate(tempFile("a.gz", gzip(ACCOUNTS).subarray(0, 40))))).toMatchObject([
      { code: "BAD_ARCHIVE" },
    ]);

    const aesKey = tempFile("key", "a password for the zip");
    const sealed = tempFile("day.zip.aes", await encrypted(mixed(), "a password for the zip"));
    expect(await validate(sealed, { aesKey })).toMatchObject(MIXED);
  });

  it("converts a gzip file as it does the file itself", async () => {
    const convert = (name, content) => batchdock(["convert", tempFile(name, content), "--to", "jsonl"]);
    const [plain, packed] = await Promise.all([convert("a", ACCOUNTS), convert("a.gz", gzip(ACCOUNTS))]);
    expect([packed.status, packed.stdout]).toEqual([0, plain.stdout]);
  });

  it("gives the same answers in the API's dry run", async () => {
    const site = await TestSite.create([STATE, SUBMITTER], { ...WITHOUT_PGP, web: { port: 0 } });
    await addAccounts(site, ["mdhs", "clinic"]);
    await site.serve();
    const check = async (partner, name, body) =>
      (await api(site, partner, `checks?name=${name}`, { method: "POST", body })).json;
    const checked = await check("mdhs", "day.zip", mixed());
    expect([checked, errorsOf(checked)]).toMatchObject([MIXED, [{ code: "UNKNOWN_FORMAT", file: "notes.txt" }]]);
    expect(await check("clinic", "030220260001.zip", batch())).toMatchObject({ verdict: "accepted" });
  });
});
