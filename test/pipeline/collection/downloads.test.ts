import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { Database } from "../../../dist/store/sqlite-library.js";
import { eventsOf, notesStored, sha256 } from "../../support/collection.js";
import { ON_POSTGRES } from "../../support/databases.js";
import { aesBank } from "../../support/e4641-files.js";
import { batchOf, renewal, sendBatch, SUBMITTER } from "../../support/edits-files.js";
import { matchFile, person } from "../../support/match-files.js";
import { RECEIVER, rowOf, SENDER } from "../../support/push-site.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { addAccounts, api, ConsoleClient } from "../../support/web.js";

let site, large, empty, log;
const unused = [];

const pathOf = ({ folder, name }) => `${folder}/${name}`;
const jsonOf = async ({ id }) => (await api(site, "operator", `files/${id}`)).json;
const stateOf = async (output) => (await notesStored(site), (await jsonOf(output)).collection);
const asDelivered = (name, { id }) =>
  fetch(`${site.url}/api/v1/files/${id}/delivered`, { headers: { authorization: `Bearer ${site.tokens[name]}` } });
const bytesOf = async (response) => Buffer.from(await (await response).arrayBuffer());

async function resend(output) {
  await api(site, "operator", `files/${output.id}/resend`, { method: "POST" });
  return site.withContent(rowOf(site, output.id));
}

/** Reads the ranges at once, and then closes the file, or loses the connection. */
async function read(output, ranges, ending = "close") {
  const session = await openSession(site, output.partner);
  const handle = await session.open(pathOf(output), "r");
  const readAt = promisify(session.channel.read.bind(session.channel));
  await Promise.all(ranges.map(([start, end]) => readAt(handle, Buffer.alloc(end - start), 0, end - start, start)));
  const downloads = () =>
    site.accessLog().filter(({ event, path }) => event === "download" && path.endsWith(pathOf(output))).length;
  const before = downloads();
  if (ending === "stay") return session;
  if (ending === "close") await session.close(handle);
  await session.vanish();
  await expect.poll(downloads).toBeGreaterThan(before);
}

const between = (start, end, step = 30_000) =>
  Array.from({ length: Math.ceil((end - start) / step) }, (_, n) => [
    start + n * step,
    Math.min(end, start + (n + 1) * step),
  ]);

beforeAll(async () => {
  const partners = [SENDER, { ...RECEIVER, aesKey: aesBank().aesKey }, SUBMITTER];
  const settings = { web: { port: 0 }, limits: { deliveredCopyBytes: "100 KB" }, database: { lockSeconds: 86_400 } };
  site = await TestSite.create(partners, { ...WITHOUT_PGP, ...settings });
  const feed = async (name, people) => {
    const records = await matchFile(Array.from({ length: people }, (_, number) => person(number)));
    return (await site.send("ssa", `inbound/${name}`, records)).outputs.find(({ partner }) => partner === "state");
  };
  for (let count = 0; count < 9; count++) unused.push(await feed(`${count}.txt`, 2));
  large = await feed("large.txt", 12_000);
  await sendBatch(site, batchOf([renewal()]));
  [log] = await site.at("2026-03-03T10:00:00-06:00").outputsOf("edits-logs");
  await site.at("2026-03-12T10:00:00-05:00").run("edits-archive");
  site.configure((config) =>
    config.partners.push({ ...SENDER, id: "plain", deliverTo: "plain", sshKeys: [site.sshKey.public] }),
  );
  empty = (await site.send("plain", "inbound/none.txt", await matchFile([]))).outputs.find(({ text }) => text === "");
  await addAccounts(site, ["operator", "state", "ssa", "plain"]);
  await site.serve();
});
afterAll(closeSites);

describe("by SFTP", () => {
  it("counts a whole download once, with the size and hash of the encrypted bytes, and no listing or stat", async () => {
    const output = unused.pop();
    const session = await openSession(site, "state");
    await session.readdir("outbound");
    await session.stat(pathOf(output));
    await session.close(await session.open(pathOf(output), "r"));
    await notesStored(site);
    expect(await jsonOf(output)).toMatchObject({ collection: "awaiting", collectedAt: null });

    await session.readFile(pathOf(output));
    const got = await session.readFile(pathOf(output));
    await notesStored(site);
    const json = await jsonOf(output);
    expect(json).toMatchObject({ collection: "collected", deliveredBytes: got.length, deliveredSha256: sha256(got) });
    expect(json.parts.map((part) => part.sha256 === sha256(got))).toEqual([false]);
    expect(json.timeline.filter(({ event }) => event === "Collected")).toEqual([
      { at: json.collectedAt, event: "Collected", detail: expect.stringMatching(`from 127.0.0.1.*${sha256(got)}`) },
    ]);
  });

  it("needs every byte, in any order", async () => {
    const output = unused.pop();
    const size = output.content.length;
    await read(output, [
      [101, size],
      [0, 100],
      [0, 100],
    ]);
    expect(await stateOf(output)).toBe("awaiting");
    await read(output, [[100, 101]]);
    expect(await stateOf(output)).toBe("collected");
  });

  it("does not count a broken download, even of every byte, until it is resumed", async () => {
    const output = unused.pop();
    const size = output.content.length;
    await read(output, [[0, size]], "break");
    await read(output, [[0, 10]]);
    expect(await stateOf(output)).toBe("awaiting");
    await read(output, [[200, size]]);
    expect(await stateOf(output)).toBe("collected");
  });

  it("does not count a resumed download that skips bytes which were never sent", async () => {
    const output = unused.pop();
    await read(output, [[0, 100]], "break");
    await read(output, [[200, output.content.length]]);
    expect(await stateOf(output)).toBe("awaiting");
  });

  it("counts an empty file that is opened and closed", async () => {
    await read(empty, []);
    expect(await stateOf(empty)).toBe("collected");
  });

  it("does not credit a resend with the download of the copy that it replaced", async () => {
    const output = unused.pop();
    const session = await openSession(site, "state");
    const handle = await session.open(pathOf(output), "r");
    const again = await resend(output);
    await promisify(session.channel.read.bind(session.channel))(handle, Buffer.alloc(30_000), 0, 30_000, 0);
    await session.close(handle);
    expect(await stateOf(output)).toBe("awaiting");
    await session.readFile(pathOf(again));
    expect(await stateOf(output)).toBe("collected");
    expect((await jsonOf(output)).deliveredSha256).toBe(sha256(again.content));
  });

  it("follows a file that is archived, and then renamed", async () => {
    const session = await openSession(site, "clinic");
    await session.rename(`Archive/${log.name}`, `Archive/${log.name}.old`);
    await session.readFile(`Archive/${log.name}.old`);
    expect(await stateOf(log)).toBe("collected");
  });

  it("knows a file by its name once the mailbox has been copied, as by a restore", async () => {
    const output = unused.pop();
    const path = site.mailbox("state", pathOf(output));
    rmSync(path);
    writeFileSync(path, output.content);
    await read(output, [[0, output.content.length]]);
    expect(await stateOf(output)).toBe("collected");
  });
});

describe("from the console and the API", () => {
  it("gives the delivered bytes of a deleted file, to its partner alone, whose download alone collects it", async () => {
    const output = unused.pop();
    await (await openSession(site, "state")).unlink(pathOf(output));
    expect((await asDelivered("ssa", output)).status).toBe(404);
    expect(await bytesOf(asDelivered("operator", output))).toEqual(output.content);
    expect(await stateOf(output)).toBe("awaiting");
    expect(eventsOf(site, output, "Deleted without a whole download")).toHaveLength(1);

    expect(await bytesOf(asDelivered("state", output))).toEqual(output.content);
    await expect
      .poll(() => eventsOf(site, output, "Collected"))
      .toEqual([expect.stringContaining("by token:state from 127.0.0.1")]);
    const audited = site.query("select actor from audit where action = 'download' and detail like ?", `%${output.id}%`);
    expect(audited.map(({ actor }) => actor).sort()).toEqual(["token:operator", "token:state"]);
  });

  it("offers a partner's user the download on a page that labels the plaintext's hash", async () => {
    const output = unused.pop();
    const user = new ConsoleClient(site.url);
    await user.logIn("state");
    const { text } = await user.get(`/files/${output.id}`);
    expect(text).toMatch(
      new RegExp(`Plaintext SHA-256.*Download as delivered.*Delivered SHA-256.{0,40}${sha256(output.content)}`, "s"),
    );
    await user.post(`/files/${output.id}/delivered`);
    await expect.poll(() => stateOf(output)).toBe("collected");
  });

  it("keeps no second copy of an unencrypted or a large output, and serves a large one while it is in the mailbox", async () => {
    expect(
      site.query("select file_id from parts where position < 0 and file_id in (?, ?)", large.id, empty.id),
    ).toEqual([]);
    expect(await bytesOf(asDelivered("plain", empty))).toHaveLength(0);
    expect(sha256(await bytesOf(asDelivered("operator", large)))).toBe(sha256(large.content));
    rmSync(site.mailbox("state", pathOf(large)));
    expect(await api(site, "state", `files/${large.id}/delivered`)).toMatchObject({
      status: 410,
      text: expect.stringContaining("no copy"),
    });
    large = await resend(large);
  });
});

it("keeps a download, and the start of another, through a kill while the database is locked", async () => {
  const [output, size] = [await resend(log), large.content.length];
  expect(size).toBeGreaterThan(1 << 20);
  const db = ON_POSTGRES ? undefined : new Database(join(site.root, "data/batchdock.db"), { timeout: 0 });
  await vi.waitFor(() => db?.exec("begin immediate"), { timeout: 60_000 });
  await read(output, [[0, output.content.length]]);
  await read(large, between(0, 90_000), "stay");
  await site.close("SIGKILL");
  db?.close();

  await site.serve();
  expect([await stateOf(output), await stateOf(large)]).toEqual(["collected", "awaiting"]);
  await read(large, between(60_000, size));
  expect(await stateOf(large)).toBe("collected");
});
