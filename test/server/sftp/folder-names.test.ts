import { afterAll, beforeAll, expect, it } from "vitest";
import { serveHere } from "../../support/daemon.js";
import { account, accountFile, STATE } from "../../support/ebt-files.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";

const FILE = accountFile([account()]);
const [MISSING, DENIED] = [2, 3];
// With a trigger, an upload stays where the test can see it.
const WAITING = { ...STATE, trigger: ".go" };
const PARTNERS = [
  { ...WAITING, id: "deep", startFolder: "upload/in/", folderNames: { Inbound: "/upload/in", outbound: "/dl/a/b" } },
  { ...WAITING, id: "root", folderNames: { inbound: "/" } },
  { ...WAITING, id: "around", folderNames: { outbound: "/", inbound: "/in" } },
  { ...WAITING, id: "shared", startFolder: "/box", folderNames: { inbound: "/box", outbound: "/BOX" } },
  { ...STATE, id: "live", folderNames: { inbound: "/", outbound: "/" } },
  { id: "clinic", exchange: "edits", submitterId: "1111", folderNames: { Input_To_HRA: "/", Output_From_HRA: "/" } },
];
const as = {};
let site, daemon;

beforeAll(async () => {
  site = await TestSite.create(PARTNERS, { ...WITHOUT_PGP, intake: { settleSeconds: 0, graceSeconds: 3600 } });
  daemon = await serveHere(site);
  for (const { id } of PARTNERS) as[id] = await openSession(site, id);
});
afterAll(async () => {
  await daemon?.stop();
  await closeSites();
});

const namesIn = async (id, path) => (await as[id].readdir(path)).map(({ filename }) => filename);
const textOf = async (id, path) => String(await as[id].readFile(path));

it("starts in the start folder, and shows only the way to the partner's folders", async () => {
  expect(await Promise.all([".", "", "../../.."].map((path) => as.deep.realpath(path)))).toEqual([
    "/upload/in",
    "/upload/in",
    "/",
  ]);
  const listings = await Promise.all(["/", "..", "/DL", "/dl/a", "/dl/a/b"].map((path) => namesIn("deep", path)));
  expect(listings).toEqual([["dl", "upload"], ["in"], ["a"], ["b"], []]);
  expect((await as.deep.stat("/dl/a")).isDirectory()).toBe(true);
  for (const path of ["/inbound", "/outbound", "/upload/other", "/../root/inbound"]) {
    await expect(as.deep.stat(path)).rejects.toMatchObject({ code: MISSING });
    await expect(as.deep.readdir(path)).rejects.toMatchObject({ code: MISSING });
  }
});

it("keeps each folder's rights, refuses by the partner's names, and logs by the hub's", async () => {
  site.put("deep", "outbound/answer", "out");
  await as.deep.writeFile("a.part", "in");
  await as.deep.rename("a.part", "/UPLOAD/in/a");
  expect([site.list("deep", "inbound"), await textOf("deep", "/dl/a/b/answer")]).toEqual([["a"], "out"]);
  for (const path of ["/x", "../x", "/upload", "/dl/a/b/x", "/inbound/x"])
    await expect(as.deep.writeFile(path, "x")).rejects.toThrow("You can upload only inside /upload/in");
  await expect(as.deep.readFile("a")).rejects.toThrow("You can download only inside /dl/a/b");
  await expect(as.deep.rename("a", "/dl/a/b/a")).rejects.toMatchObject({ code: DENIED });
  await expect
    .poll(() => site.accessLog().filter(({ partner, bytes }) => partner === "deep" && bytes))
    .toMatchObject([{ path: "/inbound/a.part" }, { path: "/outbound/answer" }]);
});

it("takes uploads straight into /, and guards the folder inside it", async () => {
  site.put("root", "outbound/answer", "out");
  await as.root.writeFile("a", "in");
  await as.root.mkdir("/sub");
  await as.root.writeFile("/sub/b", "in");
  expect([await namesIn("root", "/"), await namesIn("root", "outbound")]).toEqual([
    ["a", "outbound", "sub"],
    ["answer"],
  ]);
  for (const change of [
    () => as.root.writeFile("/outbound/x", "x"),
    () => as.root.writeFile("/OUTBOUND", "x"),
    () => as.root.rename("a", "outbound"),
    () => as.root.rename("sub", "outbound/sub"),
    () => as.root.rename("outbound", "other"),
    () => as.root.rmdir("outbound"),
    () => as.root.rmdir("/"),
  ])
    await expect(change()).rejects.toMatchObject({ code: DENIED });
  expect([site.list("root", "inbound"), site.list("root", "outbound")]).toEqual([["a", "sub"], ["answer"]]);
});

it("hides no output whose subfolder has the name of the inbox", async () => {
  site.put("around", "outbound/in/report", "out");
  await as.around.writeFile("in/a", "in");
  expect([await namesIn("around", "/"), await namesIn("around", "/in")]).toEqual([["in"], ["a", "report"]]);
  expect(await textOf("around", "/in/report")).toBe("out");
});

it("serves both directions from one folder, and never writes over an output", async () => {
  site.put("shared", "outbound/answer", "out");
  site.put("shared", "outbound/daily/report", "report");
  await as.shared.writeFile("a.part", "in");
  await expect(as.shared.rename("a.part", "answer")).rejects.toThrow("taken by a file for you");
  await expect(as.shared.writeFile("answer", "in")).rejects.toThrow("taken by a file for you");
  await expect(as.shared.rename("answer", "again")).rejects.toMatchObject({ code: DENIED });
  await as.shared.rename("a.part", "a");
  expect([await namesIn("shared", "/"), await namesIn("shared", ".")]).toEqual([["BOX"], ["a", "answer", "daily"]]);
  expect([await textOf("shared", "answer"), await textOf("shared", "daily/report")]).toEqual(["out", "report"]);
  await expect(as.shared.readFile("a")).rejects.toMatchObject({ code: MISSING });

  await as.shared.unlink("answer");
  await as.shared.writeFile("answer", "in");
  await as.shared.unlink("a");
  expect([site.list("shared", "inbound"), site.list("shared", "outbound")]).toEqual([["answer"], ["daily"]]);
});

it("keeps a sent file from a script that deletes all that it sees in a shared folder, and answers it there", async () => {
  await as.live.writeFile("accounts", FILE);
  expect((await as.live.stat("accounts")).size).toBe(FILE.length);
  expect(await namesIn("live", "/")).not.toContain("accounts");
  await as.live.end();
  as.live = await openSession(site, "live");
  await expect.poll(() => namesIn("live", "/")).toEqual([expect.stringMatching(/^MS/)]);
  expect(await textOf("live", (await namesIn("live", "/"))[0])).toMatch(/^RA/);
  await expect
    .poll(() => site.query("select 1 from files where partner = 'live' and collected_at is not null"))
    .toHaveLength(1);
});

it("renames within the right folder where both directions allow it", async () => {
  site.put("clinic", "Output_From_HRA/log", "out");
  await as.clinic.mkdir("batch.tmp");
  await as.clinic.rename("batch.tmp", "batch");
  await as.clinic.rename("log", "log.seen");
  expect([site.list("clinic", "Input_To_HRA"), site.list("clinic", "Output_From_HRA")]).toEqual([
    ["batch"],
    ["log.seen"],
  ]);
  expect(await namesIn("clinic", "/")).toEqual(["Archive", "batch", "log.seen"]);
});
