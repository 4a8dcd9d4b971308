import { afterEach, beforeEach, expect, it, onTestFinished, vi } from "vitest";
import {
  aesBank,
  AGENCY,
  decrypted,
  encrypted,
  requestsCsv,
  responseFile,
  responseXml,
} from "../../support/e4641-files.js";
import { STATUS } from "../../support/partner-server.js";
import { act, mailsTo, rowOf, startServer } from "../../support/push-site.js";
import { closeSites, TestSite } from "../../support/site.js";

let site, server, stuck;

beforeEach(async () => {
  server = await startServer();
  server.behave = ({ step }) => (step === "open" ? { status: STATUS.denied } : undefined);
  site = await TestSite.create([AGENCY, { ...aesBank(), push: server.push }]);
  await site.send("ssa", "submissions/a.csv", requestsCsv([{ request_id: "1" }, { request_id: "2" }]));
  await site.run("e4641-requests");
  [stuck] = site.query("select id from files where partner = 'first-bank'");
});
afterEach(closeSites);

const requests = () =>
  site
    .query("select state, times_sent, first_sent_at from e4641_requests order by request_id")
    .map(({ state, times_sent, first_sent_at }) => [state, Number(times_sent), first_sent_at !== null]);
const respond = async (id) =>
  site.send("first-bank", "responses/r.aes", await encrypted(responseFile([responseXml(id)])));

async function pushedTonight() {
  server.behave = () => undefined;
  await site.run("e4641-requests");
  const texts = await Promise.all(server.received().map(([, content]) => decrypted(content)));
  return [...texts.join("").matchAll(/<request id="(\w+)".*retransmit="(.)"/g)].map(([, id, again]) => id + again);
}

it("queues the requests of a cancelled request file again, as never sent, and says so", async () => {
  await act(site, "e4641-cancel", { institution: "first-bank", ids: ["2"] });
  expect((await act(site, "cancel", { id: stuck.id })).message).toContain(`Queued 1 request of ${stuck.id} again`);
  expect(requests()[0]).toEqual(["queued", 0, false]);
  expect((await respond("1")).codes).toEqual(["Ignored: Invalid Request State"]);

  expect(await pushedTonight()).toEqual(["1N"]);
  expect(requests()[0]).toEqual(["sent", 1, true]);
});

it("counts them as sent once that file is resent, with the specification's mail, and sends them no second time", async () => {
  await act(site, "cancel", { partner: "first-bank" });
  expect(requests()).toEqual(Array(2).fill(["queued", 0, false]));
  server.behave = () => undefined;
  await act(site, "resend", { id: stuck.id });

  expect(requests()).toEqual(Array(2).fill(["sent", 1, true]));
  expect(await pushedTonight()).toEqual(["1N", "2N"]);
  expect(await mailsTo(site, "first-bank")).toMatchObject([
    {
      subject: "Notice of e4641 Request File Availability",
      text: expect.stringMatching(/^Request File 1_\d{17} is now available\.$/),
    },
  ]);
  expect((await respond("1")).accepted).toBe(1);
});

it("refuses to resend a cancelled file whose requests have gone in a later one", async () => {
  await act(site, "cancel", { id: stuck.id });
  await pushedTonight();
  await expect(act(site, "resend", { id: stuck.id })).rejects.toThrow("A later request file holds 2 requests");
  expect(await pushedTonight()).toEqual(["1N", "2N"]);
  expect(rowOf(site, stuck.id).status).toBe("cancelled");
});

it("leaves the requests of a delivered file sent when its resend is cancelled", async () => {
  const refuse = server.behave;
  server.behave = () => undefined;
  await site.run("sweep");
  server.behave = refuse;
  await act(site, "resend", { id: stuck.id });
  expect((await act(site, "cancel", { id: stuck.id })).message).toContain("was delivered before");

  expect(requests()).toEqual(Array(2).fill(["sent", 1, true]));
  expect((await respond("1")).accepted).toBe(1);
  expect(await pushedTonight()).toEqual(["1N", "2N"]);
});

async function cancelAt(step) {
  // The push must meet the cancel at its next note, and not in its periodic look for one.
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => void vi.useRealTimers());
  server.behave = () => undefined;
  const { reached, release } = server.hold(step);
  const pushing = site.run("sweep");
  await reached;
  const cancel = { id: "1", name: "cancel", input: { id: stuck.id }, actor: "tester" };
  expect(await site.hub.workers.run("performAction", cancel)).toContain("as retransmissions");
  release();
  await pushing;
  await site.run("sweep");
  vi.useRealTimers();
}

it("retransmits the requests of a push that was cancelled near its end", async () => {
  await cancelAt("close");
  expect(await pushedTonight()).toEqual(["1Y", "2Y"]);
});

it("does not retransmit them once that file is resent", async () => {
  await cancelAt("close");
  await act(site, "resend", { id: stuck.id });
  expect(await pushedTonight()).toEqual(["1N", "2N"]);
});

it("sends them once where the cancel came too late", async () => {
  await cancelAt("rename");
  expect(requests()).toEqual(Array(2).fill(["sent", 1, true]));
  expect(await pushedTonight()).toEqual(["1N", "2N"]);
});
