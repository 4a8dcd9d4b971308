import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { mailOperators } from "../../../dist/contract/delivery.js";
import { mailPartner } from "../../../dist/contract/partner-mail.js";
import { examine } from "../../../dist/operations/doctor.js";
import { newCertificate } from "../../support/certificates.js";
import { STATE } from "../../support/ebt-files.js";
import { FaultySmtp } from "../../support/faulty-smtp.js";
import { describeWith } from "../../support/needs.js";
import { Postfix, POSTFIX } from "../../support/postfix.js";
import { tempFile } from "../../support/programs.js";
import { closeSites, TestSite } from "../../support/site.js";

const [ANN, BOB, OPS] = ["ann@partner.example", "bob@partner.example", "ops@hub.example"];
const [IN_TWO_DAYS, IN_FOUR_DAYS] = ["2026-03-04T10:00:00-06:00", "2026-03-06T10:00:00-06:00"];

async function siteWith({ port }, smtp = { tls: "none" }) {
  const mail = { from: "hub@hub.example", operators: [OPS], smtp: { host: "127.0.0.1", port, ...smtp } };
  const site = await TestSite.create([STATE], { mail });
  await site.run("sweep");
  return site;
}

async function siteAndServer(faultAt, smtp) {
  const server = Object.assign(await FaultySmtp.listen(), { faultAt });
  onTestFinished(() => server.close());
  return { server, site: await siteWith(server, smtp) };
}

/** The subject is also the id of the file on whose timeline it shows. */
function owe(site, subject, email = [ANN, BOB], id = "mdhs") {
  const notice = { subject, text: "Hello", fileId: subject };
  return site.hub.conditions.transaction((context) => mailPartner(context, { id, email }, notice));
}

const owed = (site) => site.query("select lane from outbox").length;
const timeline = (site, subject) =>
  site
    .query("select event, detail from file_events where file_id = ?", subject)
    .map(({ event, detail }) => `${event} ${detail}`)
    .sort();
const mailCheck = async (site) => (await examine(site.root)).find(({ subject }) => subject === "Mail");
const keptSubjects = async (site) => (await site.mails()).map(({ subject }) => subject);

/** Skips the back-offs. */
const retryUntil = (site, look) => expect.poll(() => site.run("sweep").then(look), { interval: 1 });
const sendAll = (site) => retryUntil(site, () => owed(site)).toBe(0);

/** Enough for a mail to leave its place in the order, and to fail again where it then waits. */
async function retryOften(site) {
  for (let round = 0; round < 5; round++) await site.run("sweep");
}

describeWith(["openssl"], "a server that fails once", () => {
  const TRANSACTION = ["MAIL", `RCPT ${ANN}`, `RCPT ${BOB}`, "DATA", "end"];
  const steps = [
    ...["greeting", "EHLO", "STARTTLS", "handshake", "second EHLO", "AUTH", ...TRANSACTION].map((step) => [
      step,
      false,
    ]),
    ...TRANSACTION.map((step) => [step, true]),
  ];
  let site, server;

  beforeAll(async () => {
    const tls = await newCertificate("127.0.0.1", { altName: "IP:127.0.0.1" });
    server = await FaultySmtp.listen(tls);
    // With this time-out, only the hub's shutdown ends a stall.
    const login = { user: "hub", password: { file: tempFile("password", "s3cret") } };
    site = await siteWith(server, { caFile: tls.certFile, timeoutSeconds: 3600, ...login });
  });
  afterAll(() => closeSites().then(() => server.close()));

  it.each(steps)(
    "at %s (pipelining: %s) costs nobody a mail, and repeats only an unanswered one",
    async (step, pipelining) => {
      for (const fault of ["421 4.3.2 closing", "451 4.3.0 later", "554 5.7.1 no", "drop", "stall"]) {
        const [subject, faults] = [`${step} ${fault} ${pipelining}`, [fault]];
        Object.assign(server, { pipelining, stalls: 0, faultAt: (at) => (at === step ? faults.pop() : undefined) });
        await owe(site, subject);
        if (fault === "stall") {
          site.hub.outbox.wake();
          await expect.poll(() => server.stalls, { interval: 1 }).toBe(1);
          await site.close();
        }
        await sendAll(site);

        const copies = server.copies.filter((copy) => copy.subject === subject);
        const isUnanswered = step === "end" && ["drop", "stall"].includes(fault);
        expect(faults, subject).toEqual([]);
        expect(copies.map(({ to }) => to).sort(), subject).toEqual(isUnanswered ? [ANN, ANN, BOB, BOB] : [ANN, BOB]);
        expect(new Set(copies.map(({ id, headerTo }) => `${id} ${headerTo}`)).size, subject).toBe(1);
        const sentTo = timeline(site, subject).flatMap(
          (line) => /^Mail sent To (.*)/.exec(line)?.[1].split(", ") ?? [],
        );
        expect(sentTo, subject).toEqual([ANN, BOB]);
      }
      expect(await site.mails()).toEqual([]);
    },
  );
});

describe("a server that goes on failing", () => {
  afterEach(closeSites);

  it.each([
    ["RCPT", "554 5.7.1 Relay access denied"],
    ["RCPT", "454 4.7.1 Relay access denied"],
    ["RCPT", "550 relay not permitted"],
    ["RCPT", "550 5.1.8 Sender address rejected"],
    ["MAIL", "530 5.7.0 Authentication required"],
  ])("and refuses the whole site at %s with %s gets all mail once it is fixed, however late", async (step, reply) => {
    const { site, server } = await siteAndServer((at) => (at.startsWith(step) ? reply : undefined));
    await owe(site, "first");
    await owe(site, "second");
    await site.run("sweep");
    expect(await mailCheck(site)).toMatchObject({ result: "problem", detail: expect.stringContaining(reply) });
    await site.at(IN_FOUR_DAYS).run("sweep");
    expect([await keptSubjects(site), server.copies]).toEqual([[], []]);

    // So that no try sees the server both before and after.
    await site.close();
    server.faultAt = () => undefined;
    await sendAll(site);
    expect([ANN, BOB].map((to) => server.subjectsFor(to).sort())).toEqual(Array(2).fill(["first", "second"]));
    expect((await mailCheck(site)).result).toBe("ok");
  });

  it("fails doctor before any mail is owed, and is sent none by it", async () => {
    const { site, server } = await siteAndServer((at) => (at.startsWith("RCPT") ? "554 5.7.1 no" : undefined));
    expect((await mailCheck(site)).detail).toBe(`127.0.0.1 does not take mail to ${OPS}: 554 5.7.1 no`);
    server.faultAt = () => undefined;
    expect([(await mailCheck(site)).result, server.copies]).toEqual(["ok", []]);
  });

  it.each([
    ["450 4.2.0 Greylisted", []],
    ["554 5.7.1 Access denied", ["batchdock: a mail is held up"]],
    ["drop", []],
  ])("for one address with %s holds up no other, and that address is given up in time", async (reply, early) => {
    const { site, server } = await siteAndServer((at) => (at === `RCPT ${BOB}` ? reply : undefined));
    await owe(site, "first");
    await owe(site, "later", [ANN]);
    await retryUntil(site, () => owed(site)).toBe(1);
    expect(server.subjectsFor(ANN).sort()).toEqual(["first", "later"]);
    await site.close();
    await retryOften(site.at(IN_TWO_DAYS));
    expect([owed(site), server.subjectsFor(OPS), (await mailCheck(site)).result]).toEqual([1, early, "problem"]);

    await sendAll(site.at(IN_FOUR_DAYS));
    expect(server.subjectsFor(ANN)).toHaveLength(2);
    expect(server.subjectsFor(OPS)).toEqual([...early, "batchdock: a mail was given up"]);
    expect(server.copies.at(-1).text).toContain(`stopped retrying a mail to ${BOB}`);
    expect(timeline(site, "first").slice(1)).toEqual([`Mail not sent To ${BOB}`, `Mail sent To ${ANN}`]);
    expect(await keptSubjects(site)).toEqual(["first"]);
  });

  it("for an unknown address has only that one refused, and another deferred beside it", async () => {
    const replies = { [`RCPT ${BOB}`]: "550 5.1.1 User unknown", "RCPT cat@partner.example": "452 4.2.2 Full" };
    const { site, server } = await siteAndServer((at) => replies[at]);
    await owe(site, "first", [ANN, BOB, "cat@partner.example", ANN]);
    await site.run("sweep");
    const soFar = ["Mail delayed To cat@partner.example", `Mail refused To ${BOB}`, `Mail sent To ${ANN}`];
    expect(timeline(site, "first")).toEqual(soFar);
    server.faultAt = () => undefined;
    await sendAll(site);
    expect(server.copies.map(({ to, subject }) => `${to} ${subject}`).sort()).toEqual([
      `${ANN} first`,
      "cat@partner.example first",
      `${OPS} batchdock: a mail was refused`,
    ]);
  });

  it("for one operator has the others told, once", async () => {
    const { site, server } = await siteAndServer((at) => (at === `RCPT ${BOB}` ? "550 5.1.1 Gone" : undefined));
    site.configure((config) => config.mail.operators.push(BOB));
    await site.run("sweep");
    await site.hub.db
      .transaction()
      .execute((db) => mailOperators(db, site.hub.site.config, { subject: "a", text: "" }));
    await sendAll(site);
    expect(server.subjectsFor(OPS)).toEqual(["batchdock: a", "batchdock: a mail was refused"]);
  });

  it.each([
    ["554 5.6.0 Bad content", "Mail refused", 0],
    ["552 5.3.4 Too big", "Mail refused", 0],
    ["550 5.7.1 Spam", "Mail not sent", 0],
    ["451 4.3.0 Filter failed", "Mail not sent", 0],
    ["drop", "Mail unconfirmed", 3],
  ])("at the end of one message with %s holds up no other, and the timeline says %s", async (reply, event, copies) => {
    const { site, server } = await siteAndServer((_, subject) => (subject === "bad" ? reply : undefined));
    await owe(site, "bad", [ANN]);
    await owe(site, "good", [ANN]);
    await retryUntil(site, () => server.subjectsFor(ANN)).toContain("good");
    await sendAll(site.at(IN_FOUR_DAYS));
    expect(server.subjectsFor(ANN).sort()).toEqual([...Array(copies).fill("bad"), "good"]);
    expect(timeline(site, "bad").filter((line) => !line.includes("delayed"))).toEqual([`${event} To ${ANN}`]);
    const reports = server.copies.filter(({ to, subject }) => to === OPS && !subject.includes("cleared"));
    expect(reports.at(-1).text).toContain("A copy is in data/mail.");
    expect(await keptSubjects(site)).toEqual(["bad"]);
  });

  it("at the end of every message keeps doctor failing, as the operators cannot be told", async () => {
    const { site, server } = await siteAndServer((at) => (at === "end" ? "554 Sender not verified" : undefined));
    await owe(site, "first");
    await retryOften(site);
    await retryOften(site.at(IN_FOUR_DAYS));
    expect((await mailCheck(site)).result).toBe("problem");
    server.faultAt = () => undefined;
    await sendAll(site);
    expect(server.subjectsFor(OPS)).toEqual(["batchdock: a mail was refused"]);
  });

  it("in silence is given up on after the time-out, and the mail waits", async () => {
    const { site } = await siteAndServer(() => "stall", { tls: "none", timeoutSeconds: 1 });
    for (const id of ["a", "b", "c"]) await owe(site, id, [ANN], id);
    await site.run("sweep");
    const waiting = { fault: expect.stringContaining("The mail server 127.0.0.1 cannot be used") };
    expect(site.query("select fault from outbox")).toEqual(Array(3).fill(waiting));
  });
});

describeWith([POSTFIX, "root"], "Debian's Postfix", () => {
  afterEach(closeSites);

  it("gets the mail that it would not relay once it is fixed, and none for a user that it does not know", async () => {
    const postfix = await Postfix.create();
    onTestFinished(() => postfix.remove());
    const relay = {
      mydestination: "hub.example",
      local_recipient_maps: "inline:{ops=yes}",
      smtpd_relay_restrictions: "permit_mynetworks, reject_unauth_destination",
    };
    await postfix.start({ ...relay, mynetworks: "" });
    const site = await siteWith(postfix);
    await owe(site, "first", [ANN, "nobody@hub.example"]);
    await retryUntil(site, () => owed(site)).toBe(1);
    expect(await mailCheck(site)).toMatchObject({ result: "problem", detail: expect.stringContaining("554 5.7.1") });

    await postfix.start({ ...relay, mynetworks: "127.0.0.1/32" });
    await sendAll(site);
    expect(postfix.queued().sort()).toEqual([
      `${ANN} first`,
      `${OPS} batchdock: a mail is held up`,
      `${OPS} batchdock: a mail was refused`,
    ]);
    expect(timeline(site, "first")).toEqual([
      `Mail delayed To ${ANN}`,
      "Mail refused To nobody@hub.example",
      `Mail sent To ${ANN}`,
    ]);
    expect((await mailCheck(site)).result).toBe("ok");
  });
});
