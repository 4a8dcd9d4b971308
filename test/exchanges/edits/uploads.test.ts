import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { PDFDocument } from "@cantoo/pdf-lib";
import { afterEach, expect, it } from "vitest";
import { batchOf, renewal, sendBatch, SUBMITTER, tiff } from "../../support/edits-files.js";
import { batchdock, filesBelow, tempFile, tempFolder, tempTree } from "../../support/programs.js";
import { inFull } from "../../support/short-form.js";
import { closeSites, MONDAY, TestSite } from "../../support/site.js";

afterEach(closeSites);

const newSite = (settings) => TestSite.create([{ ...SUBMITTER, logFormat: "txt" }], settings);
const batchLogs = async (site, instant) =>
  (await site.at(instant).outputsOf("edits-logs"))
    .filter(({ name }) => name.startsWith("BatchLog"))
    .map(({ text }) => text);

inFull.it.each([
  [
    "an .EOB with no folder",
    (site) => site.send("clinic", "Input_To_HRA/030220260001.EOB", ""),
    /^F,030220260001,.*nothing of that name/,
  ],
  [
    "a badly named folder",
    (site) => sendBatch(site, batchOf([renewal()]), "133220260001"),
    /^F,133220260001,.*MMDDYYYY/,
  ],
  [
    "a badly named file",
    (site) => sendBatch(site, batchOf([renewal()], { name: "renewals.txt" })),
    /^F,renewals.txt,.*such as 1111091220050001/,
  ],
  [
    "a file that ends in .TXT",
    (site) => sendBatch(site, batchOf([renewal()], { name: "0420030220260001.TXT" })),
    /^F,0420030220260001.TXT,/,
  ],
  [
    "a wrong Submitter ID",
    (site) => sendBatch(site, batchOf([renewal()], { submitter: "1111" })),
    /Submitter ID 1111, and yours is 0420/,
  ],
  [
    "a batch over the limit",
    (site) => sendBatch(site, { ...batchOf([renewal()]), "BIG.TIF": Buffer.alloc(100_000) }),
    /limit of 100 KB/,
  ],
])("gives %s a Failed entry and a mail", async (_, send, entry) => {
  const site = await newSite({ limits: { batchBytes: "100 KB" } });
  expect((await send(site)).status).toBe("rejected");
  expect(await site.mails()).toContainEqual(expect.objectContaining({ to: "clinic@partner.example" }));
  const [log] = await batchLogs(site, "2026-03-03T00:00:00-05:00");
  expect(log).toMatch(entry);
  expect(log).toMatch(/^F,[^,]+,03022026,Failed,".+"\n$/);
  expect(site.query("select * from edits_cases")).toEqual([]);
});

it("reports a late file at midnight and a folder without its .EOB after a day, each once, and archives neither", async () => {
  const site = await newSite();
  const sent = batchOf([renewal()], { name: "0420030220260001.txt" });
  await sendBatch(site, sent, "030220260001");
  site.put("clinic", "Input_To_HRA/030220260001/LATE.TIF", tiff());
  const waiting = batchOf([renewal()]);
  for (const [name, content] of Object.entries(waiting))
    site.put("clinic", `Input_To_HRA/030220260002/${name}`, content);

  expect(await batchLogs(site, "2026-03-03T00:00:00-05:00")).toEqual([
    expect.stringMatching(/Passed,""\nF,030220260001,03022026,Failed,".*after its \.EOB.*"\n$/),
  ]);
  expect(await batchLogs(site, "2026-03-05T00:00:00-05:00")).toEqual([
    expect.stringMatching(/^F,030220260002,03022026,Failed,".*without an \.EOB.*"\n$/),
    "",
  ]);
  expect((await site.mails()).filter(({ subject }) => subject.startsWith("Not processed"))).toHaveLength(2);

  await site.at("2026-03-09T10:00:00-04:00").run("edits-archive");
  expect(filesBelow(site.mailbox("clinic", "Input_To_HRA")).map(([name]) => name)).toEqual(
    ["030220260001.COB", "030220260001/LATE.TIF", ...Object.keys(waiting).map((name) => `030220260002/${name}`)].sort(),
  );
  expect((await site.send("clinic", "Input_To_HRA/030220260002.EOB", "")).accepted).toBe(1);
});

it("archives every seven days, both batches of one name, and not one that waits for its business day", async () => {
  const site = await newSite();
  const batches = [batchOf([renewal()]), batchOf([renewal()])];
  const ids = [];
  for (const files of batches) ids.push((await sendBatch(site, files, "030220260001")).id);
  await sendBatch(site.at("2026-03-08T10:00:00-04:00"), batchOf([renewal()]), "030820260001");
  await site.at("2026-03-08T23:25:00-04:00").run("edits-archive");
  expect(site.list("clinic", "Archive")).toEqual([]);

  await site.at("2026-03-08T23:30:00-04:00").run("edits-archive");
  expect(site.list("clinic", "Archive")).toEqual(["030220260001", `030220260001.${ids[1]}`, "030220260001.COB"].sort());
  expect(Object.fromEntries(filesBelow(site.mailbox("clinic", "Archive/030220260001")))).toEqual(
    Object.fromEntries(Object.entries(batches[0]).map(([name, content]) => [name, Buffer.from(content)])),
  );
  expect(site.list("clinic", "Input_To_HRA")).toEqual(["030820260001", "030820260001.EOB"]);

  await site.at("2026-03-15T23:25:00-04:00").run("sweep");
  expect(await site.outputsOf("edits-archive")).toEqual([]);
  expect(
    (await site.at("2026-03-15T23:30:00-04:00").outputsOf("edits-archive")).map(({ name }) => name.split("/")[0]),
  ).toEqual(["030820260001", "030820260001"]);
});

it("archives a batch under another name where the submitter has put a file in its way", async () => {
  const site = await newSite();
  await sendBatch(site, batchOf([renewal()], { name: "0420030220260001.txt" }), "030220260001");
  site.put("clinic", "Archive/030220260001", "in the way");
  const outputs = await site.at("2026-03-09T10:00:00-04:00").outputsOf("edits-archive");
  expect(outputs.map(({ status }) => status)).toEqual(["delivered", "delivered"]);
  expect(site.list("clinic", "Archive")).toContainEqual(expect.stringMatching(/_0420030220260001\.txt$/));
});

it("logs a batch that the hub itself failed on, once", async () => {
  const site = await newSite();
  site.put("clinic", "Input_To_HRA/030220260001/a", "");
  symlinkSync("/nowhere", site.mailbox("clinic", "Input_To_HRA/030220260001/link"));
  expect((await site.send("clinic", "Input_To_HRA/030220260001.EOB", "")).status).toBe("failed");
  expect(await batchLogs(site, "2026-03-04T00:00:00-05:00")).toEqual([
    expect.stringMatching(/^F,030220260001,03022026,Failed,"Unexpected/),
    "",
  ]);
});

it("does not let a duplicate file take the images of its neighbour", async () => {
  const site = await newSite();
  const first = renewal();
  const earlier = batchOf([first]);
  await sendBatch(site, earlier);
  const second = { files: {}, records: [...renewal().records.slice(0, -1), first.records.at(-1)] };
  expect(await sendBatch(site, { ...earlier, ...batchOf([second]) })).toMatchObject({ accepted: 1, codes: ["Failed"] });
});

inFull.describe("build", () => {
  const [documented] = JSON.parse(/^```json\n([^]*?)^```/m.exec(readFileSync("docs/edits.md", "utf8"))[1]).cases;
  const run = (...args) => batchdock(args, { env: { BATCHDOCK_CLOCK: MONDAY } });
  const build = (cases, images, output) =>
    run(
      "build",
      join(tempTree("in", { "cases.json": JSON.stringify({ submitterId: "0420", cases }), ...images }), "cases.json"),
      "--as",
      "edits-batch",
      "-o",
      output,
    );

  it("makes a folder that a strict hub accepts, and that convert and build make again", async () => {
    const document = await PDFDocument.create();
    document.addPage();
    const child = { firstName: "Bo", lastName: "Stone", birthDate: "2020-01-01" };
    const second = {
      ...documented,
      caseNumber: "2B",
      members: [...documented.members, child],
      images: [{ ...documented.images[0], file: "b.pdf" }],
    };
    const output = tempFolder();
    expect(
      await build([documented, second], { "stone.tif": tiff(2), "b.pdf": await document.save() }, output),
    ).toMatchObject({ status: 0, stderr: "" });
    expect(readdirSync(output).sort()).toEqual(["030220260001", "030220260001.EOB"]);
    const folder = join(output, "030220260001");
    expect(readFileSync(join(folder, "0420030220260001.txt"), "utf8")).toMatch(
      /^H,0420,00000001,03022026,1100\r\nR,1,1,0,00040000001A,03022026,STONE IDA,MAIL,{16}01,01,6,00125000,[^]*\r\nI,\d+,0001,2,13,5473\r\nT,03022026\r\n$/,
    );
    expect(readFileSync(join(folder, "0420030220260002.txt"), "utf8")).toContain("R,1,1,1,2B,");

    const site = await TestSite.create([{ ...SUBMITTER, strict: true }]);
    await site.cli("submit", "clinic", "Input_To_HRA", `${folder}.EOB`, folder);
    await site.run("sweep");
    expect(site.arrivals()).toMatchObject([{ accepted: 2, findings: [] }]);

    const [before, again] = [filesBelow(folder), tempFolder()];
    const rows = tempFile("cases.jsonl", (await run("convert", folder)).stdout, folder);
    await run("build", rows, "--as", "edits-batch", "-o", again);
    expect(filesBelow(join(again, "030220260001"))).toEqual(before);
    expect((await run("convert", folder, "--to", "csv")).stdout).toMatch(/\.txt,member,.*,BO,,STONE,2020-01-01,/);
  });

  it.each([
    [{ shelterType: "99" }, "shelterType"],
    [{ caseName: "STONE, IDA" }, 'cannot hold ","'],
    [{ colour: "red" }, "colour is not a field"],
    [{ images: [{ file: "absent.tif" }] }, "absent.tif: There is no such file."],
    [{ members: [] }, "members"],
  ])("writes nothing for %j", async (fields, message) => {
    const output = join(tempFolder(), "out");
    expect(await build([{ ...documented, ...fields }], { "stone.tif": tiff() }, output)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
    expect(existsSync(output)).toBe(false);
  });
});
