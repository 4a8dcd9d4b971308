import { randomBytes } from "node:crypto";
import { Webhook } from "standardwebhooks";
import { afterEach, expect, it, onTestFinished } from "vitest";
import { account, accountFile, STATE } from "../../support/ebt-files.js";
import { FaultySmtp } from "../../support/faulty-smtp.js";
import { closeSites, TestSite } from "../../support/site.js";
import { webhookReceiver } from "../../support/webhooks.js";

afterEach(closeSites);

const sendAccounts = (site) => site.send("mdhs", "inbound/a", accountFile([account()]));

it("signs with a secret that has no prefix both as base64 and as it stands", async () => {
  const { requests, hook } = await webhookReceiver();
  const [base64, phrase] = [randomBytes(32).toString("base64"), "not base64, but a phrase"];
  const secrets = { base64, phrase, prefixed: `whsec_${base64}` };
  const webhooks = Object.entries(secrets).map((entry) => ({ ...hook(...entry), events: ["file.processed"] }));
  await sendAccounts(await TestSite.create([STATE], { webhooks }));

  const to = Object.fromEntries(requests.map((request) => [request.name, request]));
  const verify = ({ body, headers }, secret, options) => new Webhook(secret, options).verify(body, headers).type;
  expect([
    verify(to.base64, base64),
    verify(to.base64, base64, { format: "raw" }),
    verify(to.phrase, phrase, { format: "raw" }),
    verify(to.prefixed, secrets.prefixed),
  ]).toEqual(Array(4).fill("file.processed"));
  expect([to.phrase, to.prefixed].map(({ headers }) => headers["webhook-signature"].split(" ").length)).toEqual([1, 1]);
});

it("gives up an event that is always refused only where retryHours is set, and says so", async () => {
  const { requests, hook } = await webhookReceiver((type) => (type === "file.delivered" ? 204 : 400));
  const site = await TestSite.create([STATE], { webhooks: [hook("patient"), { ...hook("limited"), retryHours: 24 }] });
  const { id } = await sendAccounts(site);
  const taken = () => requests.filter(({ status }) => status === 204).map(({ name, type }) => `${name} ${type}`);
  await site.at("2026-03-03T09:00:00-06:00").run("sweep");
  expect(taken()).toEqual([]);

  await expect
    .poll(() => site.at("2026-03-03T11:00:00-06:00").run("sweep").then(taken))
    .toEqual(["limited file.delivered"]);
  await site.run("sweep");
  expect(site.query("select lane from outbox")).toEqual(Array(3).fill({ lane: "webhook/patient" }));
  const givenUp = site.query("select detail from file_events where event = 'Webhook given up' and file_id = ?", id);
  expect(givenUp.map(({ detail }) => detail).sort()).toEqual(["file.processed to limited", "file.received to limited"]);
  expect(
    (await site.mails()).filter(({ subject }) => subject === "batchdock: the webhook limited is losing events"),
  ).toHaveLength(1);
});

it("serves a webhook and shuts down while another webhook and the mail server are silent", async () => {
  const [silent, healthy, smtp] = [
    await webhookReceiver(() => undefined),
    await webhookReceiver(),
    await FaultySmtp.listen(),
  ];
  onTestFinished(() => smtp.close());
  smtp.faultAt = (step) => (step === "MAIL" ? "stall" : undefined);
  const site = await TestSite.create([STATE], {
    webhooks: [silent.hook("silent"), healthy.hook("healthy")],
    mail: { smtp: { host: "127.0.0.1", port: smtp.port, tls: "none", timeoutSeconds: 3600 } },
  });
  const sent = sendAccounts(site);
  await expect.poll(() => [healthy.requests.length, smtp.stalls, silent.requests.length > 0]).toEqual([3, 1, true]);
  await site.close();
  await sent;
  await expect.poll(() => smtp.sockets.size).toBe(0);
  expect(site.query("select lane from outbox where lane = 'webhook/silent'")).toHaveLength(3);
});
