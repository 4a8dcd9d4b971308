import { randomBytes } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it, onTestFinished } from "vitest";
import { zipOne } from "../../../dist/pipeline/processing/zip-output.js";
import { readAll } from "../../../dist/system/bytes.js";
import { DELIVERY_CRASH_POINTS } from "../../../dist/system/crash-points.js";
import { STATUS } from "../../support/partner-server.js";
import { batchdock, filesBelow, succeed, tempFile, tempFolder } from "../../support/programs.js";
import { act, RECEIVER, rowOf, startServer } from "../../support/push-site.js";
import { inFull } from "../../support/short-form.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { SSHD, Sshd } from "../../support/sshd.js";

afterEach(closeSites);

const sender = (id, route = {}) => ({
  id,
  exchange: "feed",
  acknowledge: false,
  routes: [{ match: "*", deliverTo: "state", ...route }],
});
const siteWith = (receiver, route) =>
  TestSite.create([sender("a", route), sender("b", route), { ...RECEIVER, ...receiver }], WITHOUT_PGP);
const send = async (site, from, content, name = "report.pdf") =>
  (await site.send(from, `inbound/${name}`, content)).outputs[0];
const textsOf = (files) => Object.fromEntries([...files].map(([name, content]) => [name, String(content)]));
const inMailbox = (site) => textsOf(filesBelow(site.mailbox("state", "outbound")));

it("numbers a name that is taken in a mailbox, and resends over nothing but its own copy", async () => {
  const site = await siteWith({}, { folder: "claims/new" });
  const [first, second] = [await send(site, "a", "one"), await send(site, "b", "two")];
  expect([first.name, second.name]).toEqual(["claims/new/report.pdf", "claims/new/report.2.pdf"]);
  rmSync(site.mailbox("state", "outbound", first.name));
  await act(site, "resend", { id: second.id });
  await send(site, "a", "three");
  await act(site, "resend", { id: first.id });
  expect(inMailbox(site)).toEqual({
    "claims/new/report.pdf": "three",
    "claims/new/report.2.pdf": "two",
    "claims/new/report.3.pdf": "one",
  });
  expect(rowOf(site, first.id).name).toBe("claims/new/report.3.pdf");
});

inFull.it("delivers under its id an output whose folder is blocked by a file", async () => {
  const site = await siteWith({}, { folder: "claims" });
  site.put("state", "outbound/claims", "in the way");
  const { id, name } = await send(site, "a", "one");
  expect([name, inMailbox(site)]).toEqual([`${id}_report.pdf`, { claims: "in the way", [name]: "one" }]);
});

inFull.it("leaves alone whatever has a name on a server, even if it comes during the upload", async () => {
  const server = await startServer();
  const site = await siteWith({ push: server.push });
  const put = (name) => void server.files.set(name, { content: Buffer.from("theirs") });
  put("report.pdf");
  put("report.2.pdf.part");
  server.folders.add("report.3.pdf");
  server.behave = ({ step, path }) =>
    step === "close" && path === "report.4.pdf.part" ? put("report.4.pdf") : undefined;
  expect((await send(site, "a", "one")).name).toBe("report.5.pdf");

  server.behave = ({ step, to }) => (step === "rename" && to === "late.pdf" ? put(to) : undefined);
  await send(site, "a", "two", "late.pdf");
  await site.run("sweep");
  server.behave = ({ step, to }) => (step === "rename" && to === "cut.pdf" ? (put(to), "drop") : undefined);
  await send(site, "a", "sixsix", "cut.pdf");
  await site.run("sweep");
  const theirs = ["report.pdf", "report.2.pdf.part", "report.4.pdf", "late.pdf", "cut.pdf"].map((name) => [
    name,
    "theirs",
  ]);
  expect(textsOf(server.received())).toEqual({
    ...Object.fromEntries(theirs),
    "report.5.pdf": "one",
    "late.2.pdf": "two",
    "cut.2.pdf": "sixsix",
  });
});

inFull.it("does not take another's file for its own part after an interruption without a rename", async () => {
  const server = await startServer();
  const site = await siteWith({ push: { ...server.push, rename: false } });
  server.behave = ({ step, count }) => (step === "write" && count === 1 ? "drop" : undefined);
  await send(site, "a", "a longer file");
  server.files.set("report.pdf", { content: Buffer.from("theirs") });
  await site.run("sweep");
  expect(textsOf(server.received())).toEqual({ "report.pdf": "theirs", "report.2.pdf": "a longer file" });
});

it.each([STATUS.denied, STATUS.missing])(
  "uses no name twice in a drop box that answers stat with %i",
  async (status) => {
    const server = await startServer();
    server.behave = ({ step }) => (step === "stat" ? { status } : undefined);
    const site = await siteWith({ push: { ...server.push, rename: false } });
    await send(site, "a", "one");
    await send(site, "b", "");
    expect(textsOf(server.received())).toEqual({ "report.pdf": "one", "report.2.pdf": "" });
  },
);

inFull.describeWith([SSHD], "OpenSSH's server, which refuses renames", () => {
  it("gets each file and its marker once through a kill at each step", async () => {
    const key = readFileSync(join(process.env.BATCHDOCK_TEST_ROOT, "template/keys/ssh_push_key.pub"));
    const sshd = await new Sshd(key, { sftpOptions: "-P rename,posix-rename" }).start();
    onTestFinished(() => sshd.stop());
    const site = await siteWith({ push: { ...sshd.push, rename: false, marker: ".ok" } }, { folder: "new" });
    const expected = {};
    for (const [round, point] of [...DELIVERY_CRASH_POINTS, "push.written"].entries()) {
      site.put("a", "inbound/report.pdf", point);
      await site.close();
      const env = { BATCHDOCK_CLOCK: site.now, BATCHDOCK_CRASH_AT: point };
      expect((await batchdock(["run", "sweep", "--site", site.root], { env })).status, point).toBe(null);
      await site.run("sweep");
      const name = round === 0 ? "new/report.pdf" : `new/report.${round + 1}.pdf`;
      Object.assign(expected, { [name]: point, [`${name}.ok`]: "" });
      expect(textsOf(Object.entries(sshd.files())), point).toEqual(expected);
      const outputs = site.query(
        "select name, status, unconfirmed from files where direction = 'out' order by position",
      );
      expect(outputs.slice(round), point).toEqual([{ name, status: "delivered", unconfirmed: 0 }]);
    }
  });
});

inFull.describeWith(["unzip"], "a zipped output", () => {
  async function unzipped(path) {
    const folder = tempFolder();
    await succeed("unzip", [path, "-d", folder]);
    return [...filesBelow(folder)];
  }

  it("is zipped before it is encrypted, and keeps its own name inside", async () => {
    const key = tempFile("key", "a long enough password");
    const site = await siteWith({ zipOutputs: true, aesKey: { file: key } });
    const content = randomBytes(300_000);
    await send(site, "a", "one");
    const { name } = await send(site, "b", content);
    expect(name).toBe("report.2.pdf.zip.aes");
    const zip = join(tempFolder(), "plain.zip");
    await batchdock(["decrypt", site.mailbox("state", "outbound", name), "--aes-key", key, "-o", zip]);
    expect(await unzipped(zip)).toEqual([["report.pdf", content]]);
  });

  it("is a real zip if its route names it as one", async () => {
    const site = await siteWith({}, { zip: true, name: "{stem}_{date}.zip" });
    const { name, content } = await send(site, "a", "one");
    expect(name).toBe("report_20260302.zip");
    expect(await unzipped(site.mailbox("state", "outbound", name))).toEqual([
      ["report_20260302.pdf", Buffer.from("one")],
    ]);
    expect(await send(site, "a", content, "scans.zip")).toMatchObject({ name: "scans_20260302.zip", content });
  });

  it("is zipped again for a resend if its route asks, unless it is a zip already", async () => {
    const site = await siteWith({}, { zip: true, folder: "new" });
    const { id } = await send(site, "a", "", "C:empty.txt");
    rmSync(site.mailbox("state", "outbound/new"), { recursive: true });
    await act(site, "resend", { id });
    const path = site.mailbox("state", "outbound/new/C:empty.txt.zip");
    expect(await unzipped(path)).toEqual([["C_empty.txt", Buffer.alloc(0)]]);
    const zip = readFileSync(path);
    expect(await send(site, "a", zip, "scans.zip")).toMatchObject({ name: "new/scans.zip", content: zip });
  });

  it("fails if its content cannot be read", async () => {
    async function* read() {
      yield Buffer.from("a");
      throw new Error("The disk has failed.");
    }
    const zip = zipOne({ name: "a", size: 2, read }, { name: "a", modified: "2026-03-02T16:00:00Z" });
    await expect(readAll(zip)).rejects.toThrow("The disk has failed.");
  });
});
