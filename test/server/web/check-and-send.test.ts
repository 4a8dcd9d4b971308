import { createHash } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { Site } from "../../../dist/site/site.js";
import { aesBank, responseFile, responseXml } from "../../support/e4641-files.js";
import { account, accountFile, STATE } from "../../support/ebt-files.js";
import { batchOf, renewal, SUBMITTER } from "../../support/edits-files.js";
import { filesBelow } from "../../support/programs.js";
import { closeSites, TestSite } from "../../support/site.js";
import { addAccounts, bannerOf, ConsoleClient, fieldsOf } from "../../support/web.js";

const SEND = "/check/send";
const users = {};
let site;

function formOf(user, partner, files, folder = "") {
  const form = new FormData();
  for (const [name, value] of Object.entries({ csrf: user.csrf, partner, folder })) form.append(name, value);
  for (const [name, content] of Object.entries(files)) form.append("file", new Blob([content]), name);
  return form;
}

async function check(name, files, { partner = name, folder } = {}) {
  const user = users[name];
  const answer = await user.request("POST", "/check", formOf(user, partner, files, folder));
  return answer.location ? { ...(await user.get(answer.location)), url: answer.location } : answer;
}

const send = async (name, page) => users[name].get((await users[name].post(SEND, fieldsOf(page, SEND))).location);
const verdictOn = ({ text }) => /<p role="status"><span class="badge[^>]*>([^<]*)/.exec(text)?.[1];
const arrivals = (name) => site.query("select id from files where direction = 'in' and name = ?", name);
const sha256 = (content) => createHash("sha256").update(content).digest("hex");
const storedHashes = (id) => site.query("select sha256 from parts where file_id = ?", id).map((part) => part.sha256);

beforeAll(async () => {
  const triggered = { ...STATE, id: "other-state", trigger: ".EOB" };
  const settings = { web: { port: 0, checkBytes: "1 MB" }, limits: { mailboxEntries: 2700, mailboxBytes: 200_000 } };
  site = await TestSite.create([STATE, triggered, aesBank(), SUBMITTER], settings);
  const names = ["mdhs", "other-state", "clinic", "auditor"];
  await addAccounts(site, names);
  await site.serve();
  await Promise.all(names.map((name) => (users[name] = new ConsoleClient(site.url)).logIn(name)));
});
afterAll(closeSites);

describe("a check", () => {
  it("does not accept a batch whose images are missing", async () => {
    const [batchFile] = Object.entries(batchOf([renewal()]));
    const page = await check("clinic", Object.fromEntries([batchFile]), { folder: "030220260001" });
    expect([verdictOn(page), page.text.includes(SEND)]).toEqual(["Rejected", false]);
  });

  it("rejects a bank's unencrypted file, and says how its content would fare", async () => {
    const page = await check("auditor", { "r.xml": responseFile([responseXml("7")]) }, { partner: "first-bank" });
    expect(verdictOn(page)).toBe("Rejected");
    expect(page.text).toContain("Once encrypted, 1 of 1 record would pass these checks.");
  });

  it("shows the record with its field marked and its SSN masked, and holds nothing in clear", async () => {
    const people = [account(), account({ caseNumber: "2", born: "19759999", ssn: "900330077" })];
    const { text } = await check("mdhs", { "a.txt": accountFile(people) });
    expect(text).toMatch(/<div class="bad"><dt>dateOfBirth [^<]*invalid<\/dt><dd>\*+9999/);
    expect([text.includes("900330077"), text.includes("*****0077")]).toEqual([false, true]);
    const held = filesBelow(join(site.root, "data/tmp"));
    expect([held.length > 0, held.filter(([, content]) => /900330077|19759999/.test(content))]).toEqual([true, []]);
  });

  it("names the limit on size, and answers the next request on the same connection", async () => {
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    const cookie = `batchdock_session=${users.mdhs.cookies.get("batchdock_session")}`;
    const ask = async (method, headers, body) => {
      const asked = request(`${site.url}/check`, { agent, method, headers: { cookie, ...headers } }).end(body);
      const [response] = await once(asked, "response");
      return [response.statusCode, (await response.toArray()).join("").includes("web.checkBytes")];
    };
    const form = new Response(formOf(users.mdhs, "mdhs", { "a.txt": Buffer.alloc(20_000_000) }));
    const type = { "content-type": form.headers.get("content-type") };
    expect(await ask("POST", type, Buffer.from(await form.arrayBuffer()))).toEqual([413, true]);
    expect(await ask("GET")).toEqual([200, false]);
    agent.destroy();
  });

  it("takes a batch of 2,600 images", async () => {
    const images = Object.fromEntries(Array.from({ length: 2600 }, (_, index) => [`${index}.TIF`, "x"]));
    expect((await check("clinic", { ...batchOf([renewal()]), ...images })).text).toContain("(2602 files)");
  });
});

describe("sending a checked file", () => {
  it.each(["mdhs", "other-state"])("stores %s's bytes once, from however many pages, and audits it", async (name) => {
    const [user, fileName] = [users[name], `${name}.txt`];
    const content = accountFile([account({ caseNumber: name === "mdhs" ? "300000001" : "300000002" })]);
    const page = await check(name, { [fileName]: content });
    const forms = [page, page, await user.get(page.url)].map((shown) => fieldsOf(shown, SEND));
    const answers = await Promise.all(forms.map((form) => user.post(SEND, form)));
    const [{ id }, ...others] = arrivals(fileName);
    expect([others, storedHashes(id)]).toEqual([[], [sha256(content)]]);
    expect(answers.map(({ location }) => location)).toEqual(Array(3).fill(`/files/${id}`));
    expect(bannerOf(await user.get(`/files/${id}`))).toMatch(/^(good|plain): Sent/);
    expect(site.query("select actor from audit where detail like ?", `%/${fileName} for%`)).toEqual([
      { actor: `user:${name}` },
    ]);
    expect(bannerOf(await user.get(page.url))).toMatch(/^warn: That check is no longer held/);
  });

  it("sends a chosen folder as one batch", async () => {
    const files = Object.entries(batchOf([renewal(), renewal()]));
    const page = await check(
      "clinic",
      Object.fromEntries(files.map(([name, content]) => [`030220260002/${name}`, content])),
    );
    expect((await send("clinic", page)).text).toContain("<h1>030220260002</h1>");
    const [{ id }] = arrivals("030220260002");
    expect(storedHashes(id).sort()).toEqual(files.map(([, content]) => sha256(content)).sort());
    await expect.poll(() => site.query("select accepted from files where id = ?", id)).toEqual([{ accepted: 2 }]);
  });

  it("neither replaces nor sends an upload that waits under the same name", async () => {
    site.put("other-state", "inbound/waits.txt", "sent by SFTP");
    const page = await send("other-state", await check("other-state", { "waits.txt": accountFile([account()]) }));
    expect(bannerOf(page)).toMatch(/^bad: Not sent. \/inbound\/waits.txt is waiting in the mailbox/);
    expect(readFileSync(site.mailbox("other-state", "inbound/waits.txt"), "utf8")).toBe("sent by SFTP");
  });

  it("leaves nothing of a batch that passes the mailbox's quota", async () => {
    const files = { ...batchOf([renewal()]), "z.TIF": Buffer.alloc(300_000) };
    const page = await send("clinic", await check("clinic", files, { folder: "030220260003" }));
    expect(bannerOf(page)).toMatch(/^bad: Not sent.*limits.mailboxBytes/);
    expect([site.list("clinic", "Input_To_HRA/030220260003"), arrivals("030220260003")]).toEqual([[], []]);
  });

  it("is refused once the check has expired, or later ones have replaced it", async () => {
    const checkOld = () => check("mdhs", { "old.txt": accountFile([account()]) });
    const replaced = await checkOld();
    // More than three, since two checks may share a tick of the file system's clock.
    for (let count = 0; count < 5; count++) await checkOld();
    const expired = await checkOld();
    const held = join(site.root, "data/tmp");
    const folderOf = ({ url }) => readdirSync(held).find((name) => name.endsWith(url.split("=")[1]));
    expect(folderOf(replaced)).toBeUndefined();

    const { keyring } = await Site.load(site.root);
    const path = join(held, folderOf(expired), "note");
    const note = keyring.unseal(readFileSync(path));
    writeFileSync(path, keyring.seal({ ...note, expiresAt: note.expiresAt - 30 * 60_000 }));
    for (const page of [replaced, expired])
      expect(bannerOf(await send("mdhs", page))).toMatch(/^bad: That check is no longer held/);
    expect(arrivals("old.txt")).toEqual([]);
  });

  it("is not for an auditor, another user, or a file that would be rejected", async () => {
    const files = { "never.txt": accountFile([account()]) };
    const idOf = ({ url }) => ({ check: url.split("=")[1] });
    const audited = await check("auditor", files, { partner: "mdhs" });
    expect([audited.text.includes(SEND), (await users.auditor.post(SEND, idOf(audited))).status]).toEqual([false, 403]);

    const tried = async (name, page) =>
      bannerOf(await users[name].get((await users[name].post(SEND, idOf(page))).location));
    expect(await tried("other-state", await check("mdhs", files))).toMatch(/^bad: That check is no longer held/);
    expect(await tried("mdhs", await check("mdhs", { "never.txt": "Dear hub," }))).toMatch(
      /^bad: The hub would accept nothing/,
    );
    expect(arrivals("never.txt")).toEqual([]);
  });
});
