import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { FEW_FILES } from "../../../dist/pipeline/intake/scan/backlogs.js";
import { submitFiles } from "../../../dist/pipeline/intake/upload/submit.js";
import { ON_POSTGRES } from "../../support/databases.js";
import { STATE } from "../../support/ebt-files.js";
import { SUBMITTER } from "../../support/edits-files.js";
import { tempFile } from "../../support/programs.js";
import { clockAt, MONDAY } from "../../support/site.js";
import { APPEND, CREAT, EXCL, READ, sha256, TRUNC, UploadHub, WRITE } from "../../support/uploading.js";

const [NEW, ADD, PLAIN] = [WRITE | CREAT | TRUNC, WRITE | CREAT | APPEND, WRITE | CREAT];
const [SENT, WAITS, HOLE] = ["counts as sent", "still waiting for the hub", "never written"];
const PARTNERS = 45;

let hub, partner, session;
let used = 0;

beforeAll(async () => {
  const kinds = { plain: STATE, triggered: { ...STATE, trigger: ".EOB" } };
  const partners = Object.entries(kinds).flatMap(([kind, settings]) =>
    Array.from({ length: PARTNERS }, (_, index) => ({ ...settings, id: `${kind}${index}` })),
  );
  hub = await UploadHub.start([...partners, SUBMITTER, { ...SUBMITTER, id: "hospital", submitterId: "0421" }]);
});
afterAll(() => hub.stop());

/** Each test has a mailbox of its own. */
const asNew = (kind) => async () => {
  hub.site.hub.clock = clockAt(MONDAY);
  partner = `${kind}${used++}`;
  session = await hub.session(partner);
};

async function expectArrivals(...files) {
  await session.end();
  expect(await hub.arrivals(partner)).toEqual(files.map(([name, content]) => [name, sha256(content)]));
  session = await hub.session(partner);
}

const inInbox = (name) => readFileSync(hub.site.mailbox(partner, "inbound", name), "utf8");
const listed = async (by = session) =>
  (await by.readdir("inbound")).map(({ filename, attrs }) => `${filename} ${attrs.size}`);

/** The ways in which a script that has missed the answer sends its trigger again. */
const REPEATS = {
  "an upload": (folder, name) => session.send(`${folder}/${name}`, NEW, ""),
  async "a rename"(folder, name) {
    await session.send(`${folder}/${name}.part`, NEW, "");
    await session.rename(`${folder}/${name}.part`, `${folder}/${name}`);
  },
  submit: (folder, name) => submitFiles(hub.site.hub.site, partner, folder, [tempFile(name, "")]),
};

describe("adding to a file", () => {
  beforeEach(asNew("plain"));

  it.each([
    ["at offset 0", ADD, 0],
    ["at its end, as sshfs does", WRITE | APPEND, 14],
    ["without the flag, as JSch does", PLAIN, 14],
  ])("makes one file of an upload and an append %s", async (_, flags, offset) => {
    await session.send("inbound/a.csv", NEW, "1,125000\n2,987");
    await session.send("inbound/a.csv", flags, "654\n3,400000\n", offset);
    expect(await listed()).toEqual(["a.csv 27"]);
    await expectArrivals(["a.csv", "1,125000\n2,987654\n3,400000\n"]);
  });

  it("refuses at the open to add to a file that has been taken, and takes the next day's", async () => {
    await session.send("inbound/a.csv", ADD, "2,987");
    await expectArrivals(["a.csv", "2,987"]);
    await expect(session.open("inbound/a.csv", ADD)).rejects.toThrow(SENT);
    await expect(session.open("inbound/a.csv", WRITE)).rejects.toThrow("No such file");
    await expect(session.send("inbound/a.csv", PLAIN, "654", 5)).rejects.toThrow(HOLE);
    hub.site.hub.clock = clockAt("2026-03-03T10:00:00-06:00");
    await expect(session.send("inbound/a.csv", ADD, "654", 5)).rejects.toThrow("less of this file");
    await session.send("inbound/a.csv", ADD, "1,5");
    await expectArrivals(["a.csv", "2,987"], ["a.csv", "1,5"]);
  });

  it("takes a new file of the name at once from a client that never truncates", async () => {
    await session.send("inbound/a", PLAIN, "the first");
    await session.send("inbound/a", PLAIN, "the second");
    await expectArrivals(["a", "the first"], ["a", "the second"]);
    await session.send("inbound/a", PLAIN, "third");
    await expectArrivals(["a", "the first"], ["a", "the second"], ["a", "third"]);
  });

  it("does not take a file while an append to it is open, and keeps it if that is cut off", async () => {
    await session.send("inbound/a", NEW, "first");
    const other = await hub.session(partner);
    await other.writeAt(await other.open("inbound/a", ADD), 0, " and more");
    await expectArrivals();
    await other.vanish();
    await expectArrivals(["a", "first"]);
  });

  it("fails the later of two appends that were open at once", async () => {
    await session.send("inbound/a", NEW, "1");
    const other = await hub.session(partner);
    const handle = await other.open("inbound/a", ADD);
    await other.writeAt(handle, 0, "3");
    await session.send("inbound/a", ADD, "2");
    await expect(other.close(handle)).rejects.toThrow("changed or taken while it was open");
    await other.end();
    await expectArrivals(["a", "12"]);
  });

  it("means the newest of the files that queue under one name", async () => {
    await session.send("inbound/a", NEW, "older file");
    await session.send("inbound/a", NEW, "new");
    expect([(await session.stat("inbound/a")).size, await listed()]).toEqual([3, ["a 3"]]);
    await session.send("inbound/a", ADD, "er");
    await session.rename("inbound/a", "inbound/b");
    await expectArrivals(["a", "older file"], ["b", "newer"]);
  });

  it("does not mix a shorter file with the end of another session's", async () => {
    await session.send("inbound/a", NEW, "a long file");
    const other = await hub.session(partner);
    await expect(other.send("inbound/a", PLAIN, "short")).rejects.toThrow("end of an earlier file");
    await other.end();
    await expectArrivals(["a", "a long file"]);
  });
});

describe("an empty file", () => {
  beforeEach(asNew("plain"));

  it.each([
    ["an upload", () => session.send("inbound/a.csv", NEW, "1,5")],
    ["an append", () => session.send("inbound/a.csv", ADD, "1,5")],
    [
      "a rename",
      () => session.send("inbound/a.part", NEW, "1,5").then(() => session.rename("inbound/a.part", "inbound/a.csv")),
    ],
  ])("gives way to %s", async (_, fill) => {
    await session.close(await session.open("inbound/a.csv", NEW));
    await fill();
    expect((await session.stat("inbound/a.csv")).size).toBe(3);
    await expectArrivals(["a.csv", "1,5"]);
  });

  it("arrives where nothing follows it", async () => {
    await session.close(await session.open("inbound/a.csv", NEW));
    await expectArrivals(["a.csv", ""]);
  });
});

describe("sizes", () => {
  beforeEach(asNew("plain"));

  it.each([
    ["bytes that were written twice", [[0], [0], [20]]],
    ["a size that was set and never filled", [[0], [0], 20]],
    ["bytes that were cut off and not written again", [[0], 2, [5]]],
  ])("finds the hole behind %s", async (_, steps) => {
    const handle = await session.open("inbound/a", NEW);
    for (const step of steps)
      await (Array.isArray(step) ? session.writeAt(handle, step[0], "0123456789") : session.ftruncate(handle, step));
    await expect(session.close(handle)).rejects.toThrow(HOLE);
    await expectArrivals();
  });

  it("takes a file that is sized first, and written backwards", async () => {
    const handle = await session.open("inbound/a", NEW);
    await session.ftruncate(handle, 3);
    for (const offset of [2, 0, 1]) await session.writeAt(handle, offset, String(offset));
    await session.close(handle);
    await expectArrivals(["a", "012"]);
  });

  it("sets a smaller size by name, and refuses a larger one", async () => {
    await session.send("inbound/a.part", NEW, "0123456789");
    await session.truncate("inbound/a.part", 4);
    await expect(session.truncate("inbound/a.part", 6)).rejects.toThrow(HOLE);
    expect(inInbox("a.part")).toBe("0123");
    hub.site.put(partner, "outbound/answer", "answer");
    await expect(session.truncate("outbound/answer", 1)).rejects.toThrow("only inside inbound");
  });
});

describe("a file that is open", () => {
  beforeEach(asNew("plain"));

  it("is shown to its own session alone, which may read what it wrote", async () => {
    const handle = await session.open("inbound/a", NEW | READ);
    await session.writeAt(handle, 0, "abc");
    const other = await hub.session(partner);
    expect([await listed(), await listed(other), await session.readAt(handle, 1, 9)]).toEqual([["a 3"], [], "bc"]);
    await expect(session.open("inbound/a", NEW | EXCL)).rejects.toThrow("name is taken");
    await expect(other.open("inbound/a", ADD)).rejects.toThrow("Another session");
    await session.close(handle);
    await expect(other.readAt(await other.open("inbound/a", READ | WRITE), 0, 3)).rejects.toThrow("read back");
    await other.end();
  });

  it("follows a rename, and is gone after a remove", async () => {
    const [kept, removed] = [await session.open("inbound/a.part", NEW), await session.open("inbound/b", NEW)];
    await session.rename("inbound/a.part", "inbound/a");
    await session.unlink("inbound/b");
    for (const handle of [kept, removed]) await session.writeAt(handle, 0, "text").then(() => session.close(handle));
    expect(await listed()).toEqual(["a 4"]);
    await expectArrivals(["a", "text"]);
  });

  it("keeps its folder in place, whose rename then brings the file along", async () => {
    await session.mkdir("inbound/d.tmp");
    const handle = await session.open("inbound/d.tmp/a", NEW);
    await expect(session.rename("inbound/d.tmp", "inbound/d")).rejects.toThrow("still being uploaded");
    await expect(session.rmdir("inbound/d.tmp")).rejects.toThrow("still being uploaded");
    await session.writeAt(handle, 0, "text");
    await session.close(handle);
    await session.rename("inbound/d.tmp", "inbound/d");
    await expect.poll(() => hub.arrivals(partner)).toEqual([["d/a", sha256("text")]]);
    await expect(session.open("inbound/d/a", ADD)).rejects.toThrow(SENT);
    await expect(session.truncate("inbound/d/a", 1)).rejects.toThrow(SENT);
    await expect(session.send("inbound/d/a", PLAIN, "T")).rejects.toThrow(SENT);
  });

  it("keeps what one of two handles has closed, where the other is cut off", async () => {
    const [first, second] = [await session.open("inbound/a", NEW), await session.open("inbound/a", WRITE | APPEND)];
    await session.writeAt(first, 0, "1");
    await session.writeAt(second, 0, "2");
    await session.close(first);
    await session.writeAt(second, 0, "3");
    await expectArrivals(["a", "12"]);
  });
});

describe("a batch that its trigger has closed, and that waits behind another", () => {
  let holder, holding;
  beforeEach(async () => {
    await asNew("triggered")();
    holder = await hub.session(partner);
    holding = await holder.open("inbound/a.txt", NEW);
    await holder.writeAt(holding, 0, "a");
    await holder.send("inbound/a.EOB", NEW, "");
  });

  async function expectBehindIt(...files) {
    await holder.close(holding);
    await holder.end();
    await expectArrivals(["a.txt", "a"], ...files);
  }

  it("is not overwritten by the next of its name", async () => {
    await session.send("inbound/b.txt", NEW, "first");
    await session.send("inbound/b.EOB", NEW, "");
    await expect(session.open("inbound/b.txt", NEW)).rejects.toThrow(WAITS);
    await expectBehindIt(["b.txt", "first"]);
    await session.send("inbound/b.txt", NEW, "second");
    await session.send("inbound/b.EOB", NEW, "");
    await expectArrivals(["a.txt", "a"], ["b.txt", "first"], ["b.txt", "second"]);
  });

  it("cannot be changed in any other way", async () => {
    for (const name of ["d/b/1", "d/b.eob", "other.part"]) await session.send(`inbound/${name}`, NEW, "first");
    const changes = [
      () => session.open("inbound/d/b/1", ADD),
      () => session.open("inbound/d/b/2", NEW),
      () => session.truncate("inbound/d/b/1", 1),
      () => session.unlink("inbound/d/b/1"),
      () => session.unlink("inbound/d/b.eob"),
      () => session.rename("inbound/d/b.eob", "inbound/d/c.eob"),
      () => session.rename("inbound/d/b/1", "inbound/c"),
      () => session.rename("inbound/d/b", "inbound/c"),
      () => session.rename("inbound/d", "inbound/c.tmp"),
      () => session.rename("inbound/other.part", "inbound/d/b/1"),
      () => session.posixRename("inbound/other.part", "inbound/d/b/1"),
    ];
    for (const change of changes) await expect(change(), String(change)).rejects.toThrow(WAITS);
    await expectBehindIt(["d/b/1", "first"]);
  });

  it("keeps the first of two uploads of one name that close after the trigger", async () => {
    const handles = [await session.open("inbound/b.txt", NEW), await holder.open("inbound/b.txt", NEW)];
    await session.send("inbound/b.EOB", NEW, "");
    await session.writeAt(handles[0], 0, "first");
    await session.close(handles[0]);
    await expect(holder.close(handles[1])).rejects.toThrow(WAITS);
    await expect(session.open("inbound/b.txt", NEW)).rejects.toThrow(WAITS);
    await expectBehindIt(["b.txt", "first"]);
  });

  it.each(Object.keys(REPEATS))("keeps its place where its trigger comes again by %s", async (way) => {
    for (const name of ["b.txt", "b.EOB", "c.txt", "c.EOB"]) await session.send(`inbound/${name}`, NEW, "1");
    await REPEATS[way]("inbound", "b.EOB");
    await expectBehindIt(["b.txt", "1"], ["c.txt", "1"]);
  });

  it("is not overwritten by submit", async () => {
    const submit = (...files) => submitFiles(hub.site.hub.site, partner, "inbound", files);
    await expect(submit(tempFile("b.txt", "1"), tempFile("b.txt", "2"))).rejects.toThrow("would replace the other");
    await submit(tempFile("b.txt", "first"), tempFile("b.EOB", ""));
    await expect(submit(tempFile("b.txt", "second"), tempFile("b.EOB", ""))).rejects.toThrow("not been taken yet");
    await expectBehindIt(["b.txt", "first"]);
  });
});

it("takes a corrected file right after the trigger of a batch that is a backlog by itself", async () => {
  await asNew("triggered")();
  const names = Array.from({ length: FEW_FILES + 1 }, (_, index) => `d/${index}`);
  for (const name of [...names, "d.EOB"]) await session.send(`inbound/${name}`, NEW, "1");
  for (const name of [names.at(-1), "d.EOB"]) await session.send(`inbound/${name}`, NEW, "2");
  await expectArrivals(...names.map((name) => [name, "1"]), [names.at(-1), "2"]);
});

it("holds an EDITS folder still until it is taken, and lets it be filled again while its marker is owed", async () => {
  partner = "clinic";
  hub.site.hub.clock = clockAt("2026-03-07T10:00:00-05:00");
  session = await hub.session(partner);
  const at = (name) => join("Input_To_HRA", name);
  const slow = await session.open(at("030720260001/slow"), NEW);
  for (const name of ["030720260001/a", "030720260001.EOB", "030720260001/b"]) await session.send(at(name), NEW, "1");
  await expect(session.open(at("030720260001/a"), NEW)).rejects.toThrow(WAITS);
  await expect(session.rename(at("030720260001"), at("030720260002"))).rejects.toThrow(WAITS);
  await session.close(slow);
  const batch = Object.entries({ a: "1", b: "1", slow: "" }).map(([name, text]) => [`030720260001/${name}`, text]);
  await expectArrivals(...batch);

  for (const repeat of Object.values(REPEATS)) await repeat("Input_To_HRA", "030720260001.EOB");
  for (const text of ["2", "3"]) await session.send(at("030720260001/a"), NEW, text);
  await expectArrivals(...batch);
  await submitFiles(hub.site.hub.site, partner, at("030720260001"), [tempFile("a", "4")]);
  await session.send(at("030720260001.EOB"), NEW, "");
  await expectArrivals(...batch, ["030720260001/a", "4"]);
});

it("does not make the marker of one batch from the trigger of the next, whose upload is still open", async () => {
  partner = "hospital";
  hub.site.hub.clock = clockAt("2026-03-07T10:00:00-05:00");
  session = await hub.session(partner);
  const [file, trigger] = ["Input_To_HRA/030720260001/a", "Input_To_HRA/030720260001.EOB"];
  await session.send(file, NEW, "1");
  await session.send(trigger, NEW, "");
  const slow = await session.open(file, NEW);
  await session.send(trigger, NEW, "");
  hub.site.hub.clock = clockAt("2026-03-09T10:00:00-04:00");
  await hub.arrivals(partner);
  expect(hub.site.list(partner, "Output_From_HRA")).toContain("030720260001.COB");
  await session.writeAt(slow, 0, "2");
  await session.close(slow);
  await expectArrivals(["030720260001/a", "1"], ["030720260001/a", "2"]);
});

if (ON_POSTGRES) {
  it("adds to a file that another node received, and holds it from that node meanwhile", async () => {
    await asNew("plain")();
    const node = await UploadHub.on(hub.site.node());
    try {
      await session.send("inbound/a", NEW, "2,987");
      const other = await node.session(partner);
      const handle = await other.open("inbound/a", ADD);
      await expectArrivals();
      await other.writeAt(handle, 0, "654");
      await other.close(handle);
      await other.end();
      await expect.poll(() => node.arrivals(partner)).toEqual([["a", sha256("2,987654")]]);
      await expect(session.open("inbound/a", ADD)).rejects.toThrow(SENT);
    } finally {
      await node.stop();
    }
  });
}
