import { afterEach, expect, it } from "vitest";
import { fileJson } from "../../../dist/store/file-json.js";
import { eventsOf, notesStored, sha256 } from "../../support/collection.js";
import { serveHere } from "../../support/daemon.js";
import { aesBank, AGENCY, requestsCsv } from "../../support/e4641-files.js";
import { STATUS } from "../../support/partner-server.js";
import { filesBelow } from "../../support/programs.js";
import { act, mailsTo, pushingSite, rowOf, startServer } from "../../support/push-site.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { addAccounts, api, ConsoleClient } from "../../support/web.js";
import { webhookReceiver, withoutRepeats } from "../../support/webhooks.js";

afterEach(closeSites);

const bankSite = (bank = {}, settings = {}) =>
  TestSite.create([AGENCY, { ...aesBank(), collectWithinHours: 24, ...bank }], { ...WITHOUT_PGP, ...settings });
const day = (number, time = "10:00") => `2026-03-${String(number).padStart(2, "0")}T${time}:00-06:00`;
const jsonOf = (site, { id }) => fileJson(rowOf(site, id));
const open = (site) =>
  site.query("select id, severity, file_id, summary from problems where kind = 'not-collected' and closed_at is null");

async function requestFile(site, request_id) {
  await site.send("ssa", `submissions/${request_id}.csv`, requestsCsv([{ request_id }]));
  return site.withContent((await site.run("e4641-requests")).files.find(({ partner }) => partner === "first-bank"));
}

async function download(site, { partner, folder, name }) {
  await site.close();
  const daemon = await serveHere(site);
  await (await openSession(site, partner)).readFile(`${folder}/${name}`);
  await notesStored(site);
  await daemon.stop();
}

it("has one problem for a partner's overdue files until the last is collected, and tells a webhook that asks", async () => {
  const { requests, hook } = await webhookReceiver();
  const webhooks = [hook("usual"), { ...hook("asks"), events: ["file.collected"] }];
  const site = await bankSite({}, { webhooks });
  const [first, second] = [await requestFile(site, "1"), await requestFile(site.at(day(2, "12:00")), "2")];
  await site.at(day(3, "09:55")).run("sweep");
  expect(open(site)).toEqual([]);
  await site.at(day(3, "10:05")).run("sweep");
  const [{ id }] = open(site);
  await site.at(day(3, "12:05")).run("sweep");
  expect(open(site)).toEqual([
    {
      id,
      severity: "warning",
      file_id: first.id,
      summary: `first-bank has not collected ${first.name} and 1 other file`,
    },
  ]);

  await download(site, first);
  await act(site, "resend", { id: second.id });
  await site.run("sweep");
  expect(open(site)).toMatchObject([{ id, file_id: second.id }]);
  await download(site, second);
  await site.run("sweep");
  expect(open(site)).toEqual([]);
  const told = withoutRepeats(requests).filter(({ type }) => type === "file.collected");
  expect(told.map(({ name, body }) => [name, JSON.parse(body).data])).toEqual(
    [first, second].map((file) => ["asks", jsonOf(site, file)]),
  );
});

it("opens a new problem for a file that is overdue after a sign-off, and clears it if downloads cannot be seen", async () => {
  const site = await bankSite();
  await requestFile(site, "1");
  const later = await requestFile(site.at(day(4)), "2");
  await act(site, "resolve-problem", { ids: [String(open(site)[0].id)], note: "They have it on paper" });
  await site.run("sweep");
  expect(open(site)).toEqual([]);
  await site.at(day(6)).run("sweep");
  expect(open(site)).toMatchObject([{ file_id: later.id, summary: `first-bank has not collected ${later.name}` }]);

  site.configure((config) => (config.sftp.enabled = false));
  const unseen = await requestFile(site, "3");
  await site.at(day(20)).run("sweep");
  expect([open(site), jsonOf(site, later).collection, jsonOf(site, unseen).collection]).toEqual([
    [],
    "unknown",
    "unknown",
  ]);
  await site.run("e4641-overdue");
  expect((await mailsTo(site, "first-bank")).at(-1).text).toMatch(/^3 requests(?!.*fetched)/s);
  expect((await site.cli("doctor")).stdout).toContain("collectWithinHours has no effect");
});

it("raises nothing for what an earlier release delivered, and still sees its download", async () => {
  const site = await bankSite();
  const file = await requestFile(site, "1");
  site.execute("update files set delivered_to = null, delivered_bytes = null, delivered_sha256 = null, stamp = null");
  await site.at(day(20)).run("sweep");
  expect([open(site), jsonOf(site, file).collection]).toEqual([[], "unknown"]);
  await download(site, file);
  expect(jsonOf(site, file)).toMatchObject({ collection: "collected", deliveredSha256: null });
});

it("names in the overdue notices the request file that was never fetched, and not one that was", async () => {
  const site = await bankSite();
  const [fetched, left] = [await requestFile(site, "1"), await requestFile(site, "2")];
  await download(site, fetched);
  await act(site, "resend", { id: fetched.id });
  await site.at(day(12)).run("e4641-overdue");
  const notices = (await site.mails()).filter(({ subject }) => /overdue/i.test(subject));
  expect(notices.map(({ text }) => text.match(/\S+(?= was never fetched)/g))).toEqual([[left.name], [left.name]]);
});

it("removes the copies of every delivery at the end of the retention", async () => {
  const site = await bankSite({}, { exchanges: { e4641: { retentionDays: 1 } } });
  const { id } = await requestFile(site, "1");
  await act(site, "resend", { id });
  const inVault = () => filesBelow(`${site.root}/data/vault`).filter(([name]) => name.includes(id));
  expect(inVault()).toHaveLength(3);
  await site.at(day(20)).run("retention");
  expect(inVault()).toEqual([]);
});

it("counts a finished push as a collection, and an unconfirmed one only once it is confirmed", async () => {
  const server = await startServer();
  const { site, output } = await pushingSite(server.push);
  await act(site, "resend", { id: output.id });
  const [[, pushed]] = server.received();
  expect(eventsOf(site, output, "Collected")).toEqual([
    expect.stringMatching(`Pushed to 127.0.0.1.*${sha256(pushed)}`),
  ]);
  server.files.clear();
  server.takesOnClose = true;
  await act(site, "resend", { id: output.id });
  expect(jsonOf(site, output)).toMatchObject({ unconfirmed: true, collection: "awaiting", collectedAt: null });
  await act(site, "dismiss", { id: output.id });
  expect(jsonOf(site, output).collection).toBe("collected");
});

it("says of a stuck push why it waits and when it is tried next, and does not call it or its requests sent", async () => {
  const server = await startServer();
  server.behave = ({ step }) => (step === "open" ? { status: STATUS.denied } : undefined);
  const site = await bankSite({ push: server.push }, { web: { port: 0 } });
  const [stuck, next] = [await requestFile(site, "1"), await requestFile(site, "2")];
  await addAccounts(site, ["operator", "first-bank"]);
  await site.close();
  const [shown, requests] = await Promise.all([site.cli("files", stuck.id), site.cli("e4641", "requests")]);
  expect(shown.stdout).toMatch(/Cause +.*denied.*\nNext try +\d{4}-/i);
  expect(requests.stdout.match(/not delivered| sent /g)).toEqual(["not delivered", "not delivered"]);

  const daemon = await serveHere(site);
  try {
    site.url = `http://127.0.0.1:${daemon.web.port}`;
    const delayOf = async (name) => (await api(site, name, `files/${next.id}`)).json.delay;
    expect(await delayOf("operator")).toMatchObject({ behind: stuck.id, cause: expect.stringMatching(/denied/i) });
    expect((await delayOf("first-bank")).cause).not.toMatch(/denied/i);
    expect((await api(site, "first-bank", `files/${stuck.id}/delivered`)).status).toBe(409);
    expect((await api(site, "operator", "e4641/requests")).json.items).toMatchObject(
      Array(2).fill({ state: "sent", undelivered: true }),
    );
    const operator = new ConsoleClient(site.url);
    await operator.logIn("operator");
    const { text } = await operator.get(`/files/${stuck.id}`);
    expect([/denied.*The next try is at/is.test(text), text.includes("Sent at")]).toEqual([true, false]);
    for (const path of ["/e4641/requests", "/e4641/requests/first-bank/1"])
      expect((await operator.get(path)).text.match(/class="badge[^>]*>[^<]*/g).join()).toMatch(
        /^(?!.*>Sent).*Not delivered/,
      );
  } finally {
    await daemon.stop();
  }
});
