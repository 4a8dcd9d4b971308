import { basename } from "node:path";
import { afterEach, expect, it, onTestFinished } from "vitest";
import { examine } from "../../../dist/operations/doctor.js";
import { resumePartner, suspendPartner } from "../../../dist/site/partners/change-partner.js";
import { serveHere } from "../../support/daemon.js";
import { aesBank, AGENCY, requestsCsv } from "../../support/e4641-files.js";
import { STATE } from "../../support/ebt-files.js";
import { matchFile, person } from "../../support/match-files.js";
import { describeWith } from "../../support/needs.js";
import { goodFile, namesOn, offer, openssh, pullingSite } from "../../support/pull.js";
import { act, pushingSite, RECEIVER, SENDER, startServer } from "../../support/push-site.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { SSHD } from "../../support/sshd.js";
import { addAccounts, api, ConsoleClient } from "../../support/web.js";

afterEach(closeSites);

const suspend = (site, id) => suspendPartner(site.root, id, "tester");
const resume = (site, id) => resumePartner(site.root, id, "tester");
const day = (number, time = "10:00") => `2026-03-0${number}T${time}:00-06:00`;
const openKinds = (site) => site.query("select kind from problems where closed_at is null").map(({ kind }) => kind);

it("shuts a partner out at once, serves the others, and moves what waited when it is resumed", async () => {
  // Its refused log-in must not lock the address out.
  const settings = { ...WITHOUT_PGP, web: { port: 0 }, limits: { failedLogins: 1 } };
  const site = await TestSite.create([SENDER, RECEIVER, STATE], settings);
  await addAccounts(site, ["operator", "state"]);
  await site.close();
  const daemon = await serveHere(site);
  onTestFinished(() => daemon.stop());
  site.url = `http://127.0.0.1:${daemon.web.port}`;
  const [session, other] = [await openSession(site, "state"), await openSession(site, "ssa")];
  const visitor = new ConsoleClient(site.url);
  await visitor.logIn("state");
  expect((await visitor.get("/files")).status).toBe(200);

  expect(await site.cli("partner", "suspend", "state")).toMatchObject({ status: 0, stderr: "" });
  expect(daemon.hub.site.partner("state").suspended).toBe(true);
  await expect(openSession(site, "state")).rejects.toThrow();
  await session.closed;
  expect(await api(site, "state", "files")).toMatchObject({ status: 403, text: expect.stringContaining("suspended") });
  expect((await visitor.get("/files")).location).toMatch(/^\/login/);
  expect(await visitor.logIn("state")).toMatchObject({ status: 403, text: expect.stringContaining("suspended") });

  await suspend(site, "mdhs");
  await daemon.reload();
  site.put("mdhs", "inbound/accounts.txt", goodFile());
  await other.writeFile("inbound/match.txt", await matchFile([person(1)]));
  await expect.poll(() => site.list("ssa", "outbound")).toHaveLength(1);
  expect((await daemon.hub.run("sweep")).faults).toEqual([]);
  expect([site.list("state", "outbound"), site.list("mdhs", "inbound")]).toEqual([[], ["accounts.txt"]]);
  expect(openKinds(site)).toEqual([]);

  const suspended = (partners) => partners.filter((one) => one.suspended).map(({ partner }) => partner);
  expect(suspended((await api(site, "operator", "today")).json.items).sort()).toEqual(["mdhs", "state"]);
  expect(suspended((await api(site, "operator", "report?day=2026-03-02")).json.partners)).toEqual(["mdhs", "state"]);
  expect(await examine(site.root)).toContainEqual(
    expect.objectContaining({ subject: "Suspension of state", result: "warning" }),
  );

  await resume(site, "mdhs");
  expect(await site.cli("partner", "resume", "state")).toMatchObject({ status: 0 });
  await expect.poll(() => site.list("state", "outbound")).toHaveLength(1);
  await expect.poll(() => site.list("mdhs", "outbound")).toHaveLength(1);
  expect((await api(site, "state", "files")).status).toBe(200);
  await (await openSession(site, "state")).end();
});

it("pushes nothing meanwhile, lets an output be cancelled, and pushes the rest afterwards", async () => {
  const server = await startServer();
  const { site, outputs } = await pushingSite(server.push, { count: 2 });
  await suspend(site, "state");
  for (const { id } of outputs) expect((await act(site, "resend", { id })).faults).toEqual([]);
  await act(site, "cancel", { id: outputs[0].id });
  await site.run("sweep");
  expect(server.connections).toBe(0);
  await resume(site, "state");
  await site.run("sweep");
  expect([...server.files.keys()].map((path) => basename(path))).toEqual([outputs[1].name]);
});

describeWith([SSHD], "a suspended partner's own server", () => {
  it("is not pulled from until the partner is resumed", async () => {
    const server = await openssh();
    const site = await pullingSite(server, { after: "delete" }, { ...STATE, suspended: true });
    offer(server, "accounts.txt", goodFile());
    await site.run("pull");
    expect([site.arrivals(), namesOn(server)]).toEqual([[], ["accounts.txt"]]);
    await resume(site, "mdhs");
    await site.run("pull");
    expect(site.arrivals()).toMatchObject([{ status: "processed" }]);
  });
});

it("leaves a file that was received but not yet applied", async () => {
  const site = await TestSite.create([{ ...STATE, hold: { always: true } }], WITHOUT_PGP);
  const { id } = await site.send("mdhs", "inbound/accounts.txt", goodFile());
  await suspend(site, "mdhs");
  await act(site, "release", { id });
  await site.run("sweep");
  expect(site.arrivals()).toMatchObject([{ status: "waiting" }]);
  await resume(site, "mdhs");
  await site.run("sweep");
  expect(site.arrivals()).toMatchObject([{ status: "processed" }]);
});

it("blames a partner for no deadline meanwhile, and gives it its hours to collect again", async () => {
  const watched = { ...STATE, collectWithinHours: 12, expect: { by: "17:00", zone: "America/Chicago" } };
  const site = await TestSite.create([watched], WITHOUT_PGP);
  await site.send("mdhs", "inbound/accounts.txt", goodFile());
  await suspend(site, "mdhs");
  await site.at(day(4)).run("sweep");
  expect(openKinds(site)).toEqual([]);
  await resume(site, "mdhs");
  await site.run("sweep");
  expect(openKinds(site)).toEqual([]);
  await site.at(day(4, "21:00")).run("sweep");
  expect(openKinds(site)).toEqual(["late"]);
  await site.at(day(4, "23:00")).run("sweep");
  expect(openKinds(site).sort()).toEqual(["late", "not-collected"]);
});

it("does not remind a suspended bank of requests that it cannot answer", async () => {
  const site = await TestSite.create([AGENCY, aesBank()], WITHOUT_PGP);
  await site.send("ssa", "submissions/requests.csv", requestsCsv([{ request_id: "1" }]));
  await site.run("e4641-requests");
  await suspend(site, "first-bank");
  await site.at("2026-03-12T08:00:00-05:00").run("e4641-overdue");
  expect((await site.mails()).filter(({ subject }) => /overdue/i.test(subject))).toMatchObject([
    { to: "ops@hub.example", text: expect.stringContaining("It is suspended") },
  ]);
});
