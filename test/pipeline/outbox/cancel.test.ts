import { readdirSync } from "node:fs";
import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { matchFile, person } from "../../support/match-files.js";
import { STATUS } from "../../support/partner-server.js";
import { act, errorOf, mailsTo, pushingSite, rowOf, SENDER, startServer } from "../../support/push-site.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { addAccounts, api } from "../../support/web.js";

afterEach(closeSites);

const namesAt = (server) => server.received().map(([name]) => name);
const staged = (site) => readdirSync(site.mailbox(".transit/outgoing"));
const owed = (site) => site.query("select position from outbox where lane like 'mailbox/%'");
const eventsOf = (site, id) =>
  site.query("select event from file_events where file_id = ?", id).map(({ event }) => event);
const refusing = (name) => (request) =>
  request.step === "open" && request.path.startsWith(name) ? { status: STATUS.denied } : undefined;

it("gives up a stuck output with no daemon, lets later ones go on, and leaves it to be sent again", async () => {
  const server = await startServer();
  const { site, outputs } = await pushingSite(server.push, { count: 3 });
  const [stuck, unwanted, last] = outputs;
  server.behave = refusing(stuck.name);
  for (const { id } of outputs) await act(site, "resend", { id });
  await act(site, "cancel", { id: unwanted.id });
  await site.close();

  expect(await site.cli("cancel", stuck.id)).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Cancelled /) });
  expect((await site.run("sweep")).faults).toEqual([]);
  expect(outputs.map(({ id }) => rowOf(site, id).status)).toEqual(["cancelled", "cancelled", "delivered"]);
  expect([namesAt(server), staged(site), owed(site)]).toEqual([[last.name], [], []]);
  expect(site.query("select detail from audit where action = 'cancel' order by position")).toEqual(
    [unwanted, stuck].map(({ id }) => ({ detail: expect.stringContaining(id) })),
  );

  for (const [input, complaint] of [
    [{ id: stuck.id }, "is cancelled. Only an output that is still pending"],
    [{ id: last.id }, "is delivered. Only an output that is still pending"],
    [{ id: last.cause }, "is an arrival, and no marker is pending"],
    [{ id: "none" }, "There is no file"],
    [{ partner: "state" }, "Nothing is pending"],
  ])
    await expect(act(site, "cancel", input)).rejects.toThrow(complaint);

  server.behave = () => undefined;
  await act(site, "resend", { id: stuck.id });
  expect([rowOf(site, stuck.id).status, server.received()[1]]).toEqual(["delivered", [stuck.name, stuck.content]]);
});

describe("beside a push in flight", () => {
  it("breaks off an upload through the API, and removes its temporary file", async () => {
    const server = await startServer();
    const web = { enabled: true, port: 0 };
    const { site, output } = await pushingSite({ ...server.push, timeoutSeconds: 3600 }, { web });
    await addAccounts(site, ["operator"]);
    await site.serve();
    const { reached } = server.hold("write");
    const resending = api(site, "operator", `files/${output.id}/resend`, { method: "POST" });
    await reached;
    expect((await api(site, "operator", `files/${output.id}/cancel`, { method: "POST" })).status).toBe(200);
    await resending;

    const { json: body } = await api(site, "operator", `files/${output.id}`);
    expect([body.status, body.unconfirmed]).toEqual(["cancelled", undefined]);
    expect(body.timeline.map(({ event }) => event)).toContain("Cancelled");
    expect((await api(site, "operator", "files?status=cancelled")).json.items).toMatchObject([{ id: output.id }]);
    await expect.poll(() => owed(site)).toEqual([]);
    expect([namesAt(server), staged(site)]).toEqual([[], []]);
  });

  /** The cancel commits while the server holds a request, which is then carried out. */
  async function cancelledAt(step) {
    const server = await startServer();
    const { site, output } = await pushingSite(server.push);
    // The push must meet the cancel at its next note, and not in its periodic look for one.
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => void vi.useRealTimers());
    const { reached, release } = server.hold(step);
    const resending = act(site, "resend", { id: output.id });
    await reached;
    const cancel = { id: "1", name: "cancel", input: { id: output.id }, actor: "tester" };
    const message = await site.hub.workers.run("performAction", cancel);
    release();
    await resending;
    await site.run("sweep");
    vi.useRealTimers();
    expect(message).toContain("state may have it");
    return { server, site, output };
  }

  it("never renames a file that was being closed", async () => {
    const { server, site, output } = await cancelledAt("close");
    expect([rowOf(site, output.id), namesAt(server)]).toMatchObject([{ status: "cancelled", unconfirmed: 0 }, []]);
  });

  it("calls a file delivered whose rename was under way, and tells the operators", async () => {
    const { server, site, output } = await cancelledAt("rename");
    expect([rowOf(site, output.id).status, namesAt(server)]).toEqual(["delivered", [output.name]]);
    expect(eventsOf(site, output.id)).toContain("Cancelled too late");
    expect(await mailsTo(site, "ops")).toMatchObject([{ subject: "batchdock: a cancel came too late" }]);
  });
});

describe("what a removed partner is owed", () => {
  async function removedWithTwoBatches() {
    const server = Object.assign(await startServer(), { behave: refusing("") });
    const sender = { ...SENDER, deliverTo: undefined, deliverAs: "none", trigger: ".EOB", push: server.push };
    const site = await TestSite.create([sender], WITHOUT_PGP);
    for (const name of ["a", "b"]) {
      site.put("ssa", `inbound/${name}.txt`, await matchFile([person(1)]));
      await site.send("ssa", `inbound/${name}.EOB`, "");
    }
    await site.close();
    let partners;
    site.configure((config) => (partners = config.partners.splice(0)));
    return { server, site, bringBack: () => site.configure((config) => (config.partners = partners)) };
  }

  it("is not tried again, points to cancel, and goes once the partner is back", async () => {
    const { server, site, bringBack } = await removedWithTwoBatches();
    const failures = () => site.query("select failures, retry_at from outbox where failures > 0");
    await site.run("sweep");
    const before = failures();
    await site.close();
    expect((await site.run("sweep")).faults).toEqual([expect.stringContaining("batchdock cancel --partner ssa")]);
    expect([failures(), before[0].retry_at]).toEqual([before, null]);
    expect((await mailsTo(site, "ops")).filter(({ text }) => text.includes("batchdock cancel --partner"))).toHaveLength(
      1,
    );

    server.behave = () => undefined;
    bringBack();
    expect((await site.run("sweep")).faults).toEqual([]);
    expect(namesAt(server).filter((name) => name.endsWith(".COB"))).toEqual(["a.COB", "b.COB"]);
  });

  it("can be given up one by one, markers too, or all at once", async () => {
    const { site } = await removedWithTwoBatches();
    const [first] = site.arrivals();
    for (const { id } of first.outputs) await act(site, "cancel", { id });
    await site.run("sweep");
    expect(errorOf(site)).toContain(`batchdock cancel ${first.id}`);
    expect((await act(site, "cancel", { id: first.id })).message).toContain("Cancelled the marker");
    expect((await act(site, "cancel", { partner: "ssa" })).message).toBe("Cancelled 1 output and 1 marker for ssa.");
    expect([owed(site), staged(site), site.arrivals().map(({ open_trigger }) => open_trigger)]).toEqual([
      [],
      [],
      [null, null],
    ]);
    expect((await site.run("sweep")).faults).toEqual([]);
  });
});
