import { afterEach, describe, expect, it } from "vitest";
import { ON_POSTGRES } from "../support/databases.js";
import { aesBank, AGENCY, encrypted, requestsCsv, responseFile, responseXml } from "../support/e4641-files.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { batchOf, renewal, sendBatch, SUBMITTER } from "../support/edits-files.js";
import { refuse, release } from "../support/holds.js";
import { MATCH, matchFile, person } from "../support/match-files.js";
import { filesBelow } from "../support/programs.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";
import { stateOf } from "../support/state.js";
import { act } from "../support/web.js";
import { webhookReceiver } from "../support/webhooks.js";

afterEach(closeSites);

const setHold = (site, id, hold) =>
  site.configure(({ partners }) => (partners.find((partner) => partner.id === id).hold = hold));
const openProblems = (site) => site.query("select id, kind, file_id from problems where closed_at is null order by id");
const benefitCount = (site) => Number(site.query("select count(*) as n from ebt_benefits")[0].n);
const mailsTo = async (site, id) => (await site.mails()).filter(({ to }) => to.startsWith(`${id}@`));
const benefits = (document, fields = {}, header = {}) => benefitFile([benefit({ document, ...fields })], { header });

/** A state with one case, whose every further file is held. */
async function holdingSite(hold = {}, { state = {}, others = [], ...settings } = {}) {
  const site = await TestSite.create([{ ...STATE, ...state }, ...others], { ...WITHOUT_PGP, ...settings });
  await site.send("mdhs", "inbound/accounts", accountFile([account()]));
  setHold(site, "mdhs", { always: true, ...hold });
  return site;
}

describe("a held file of any exchange", () => {
  const partners = [
    STATE,
    AGENCY,
    aesBank(),
    SUBMITTER,
    { id: "hra", exchange: "edits", role: "agency" },
    { id: "feeder", exchange: "feed", layout: MATCH, deliverTo: "reader", steps: { diff: {} } },
    { id: "reader", exchange: "feed", role: "receiver" },
  ];
  /** Each sends a file with one good record and one bad. `answer` is the format of what a refusal sends. */
  const senders = {
    mdhs: {
      send: (site, n) => site.send("mdhs", `inbound/${n}`, benefitFile([benefit(), benefit({ caseNumber: "404" })])),
    },
    ssa: {
      send: (site, n) => site.send("ssa", `submissions/${n}.csv`, requestsCsv([{ request_id: "2" }, { ssn: "x" }])),
      answer: "acknowledgement",
    },
    "first-bank": {
      send: async (site, n) =>
        site.send(
          "first-bank",
          `responses/${n}.aes`,
          await encrypted(responseFile(["1", "404"].map((id) => responseXml(id)))),
        ),
    },
    clinic: {
      send: (site, n) => sendBatch(site, batchOf([renewal(), renewal({ date: "13452026" })]), `03022026000${n}`),
    },
    feeder: {
      send: async (site, n) =>
        site.send("feeder", `inbound/${n}`, await matchFile([person(1), person(2, { birthDate: "19501301" })])),
      answer: "acknowledgement",
    },
  };
  /** The record that a file came and is held, and the operators' mail. */
  const OWN =
    /^(files|parts|findings|finding_counts|excerpts|file_events|holds?(_reminders)?|problems|counters|mail(_bursts)?|held_problem_mail|mailboxes|vault)$/;
  const booksOf = async (site) => {
    const { vault, counters, mail, key_uses, milestones, ...tables } = await stateOf(site);
    return {
      // A held file has been decrypted, and that is recorded.
      progress: [...key_uses, ...milestones].filter((row) => !/"(arrival|decrypted)"/.test(row)),
      ...Object.fromEntries(Object.entries(tables).filter(([name]) => !OWN.test(name))),
      sequences: counters.filter((row) => !/"(files|outbox|problems|claims|mail.*)"/.test(row)),
      partnerMail: mail.filter((text) => !text.startsWith("ops@")),
      outputs: site.query("select id from files where direction = 'out' order by id"),
      strayInVault: vault.length - site.query("select file_id from parts").length,
      inMailboxes: filesBelow(site.mailbox()).flatMap(([name]) => (name.endsWith(".EOB") ? [] : name)),
    };
  };

  it("changes nothing until it is released, and a refused one can be sent again", async () => {
    const site = await TestSite.create(partners, WITHOUT_PGP);
    await site.send("mdhs", "inbound/accounts", accountFile([account()]));
    await site.send("ssa", "submissions/first.csv", requestsCsv([{}]));
    await site.run("e4641-requests");
    for (const [id, { send, answer }] of Object.entries(senders)) {
      setHold(site, id, { always: true });
      const before = await booksOf(site);
      const held = await send(site, 1);
      expect([held.status, held.counts], id).toEqual(["held", { records: 2, accepted: 0, rejected: 0 }]);
      expect(
        held.findings.some(({ severity }) => severity === "error"),
        id,
      ).toBe(true);
      expect(await booksOf(site), id).toEqual(before);

      const refused = await refuse(site, held.id, { reason: "Case 900330001 was\npaid" });
      expect([refused.status, refused.format, refused.codes], id).toEqual([
        "rejected",
        held.format,
        ["REFUSED_BY_OPERATOR"],
      ]);
      expect(
        refused.outputs.map(({ format, status }) => `${format} ${status}`),
        id,
      ).toEqual(answer ? [`${answer} delivered`] : []);
      expect(refused.open_trigger, id).toBe(null);
      const mail = (await mailsTo(site, id)).find(({ subject }) => subject.startsWith("File refused"));
      expect(mail.text, id).toContain("Their reason: Case *****0001 was paid");
      expect(openProblems(site), id).toEqual([]);

      const released = await release(site, (await send(site, 2)).id);
      expect([released.status, released.counts], id).toEqual(["processed", { records: 2, accepted: 1, rejected: 1 }]);
      expect(released.findings.length, id).toBe(held.findings.length);
      expect(openProblems(site), id).toEqual([]);
    }
    expect(site.list("clinic", "Input_To_HRA").filter((name) => name.includes("."))).toEqual([
      "030220260001.COB",
      "030220260002.COB",
    ]);
    const logs = await site.at("2026-03-04T10:00:00-06:00").outputsOf("edits-logs");
    expect(logs.map(({ text }) => text).join()).toContain("operators refused the file");
  });
});

it("makes its partner's later files and replays wait, while others go on", async () => {
  const receiver = await webhookReceiver();
  const site = await holdingSite(
    {},
    {
      others: [{ ...STATE, id: "other", clientNumber: "1000" }],
      webhooks: [{ ...receiver.hook("all"), events: ["file.held"] }],
    },
  );
  const junk = await site.send("mdhs", "inbound/junk", "Dear hub,\n");
  const held = await site.send("mdhs", "inbound/held", benefits("D1"));
  setHold(site, "mdhs", undefined);
  const later = await site.send("mdhs", "inbound/later", benefits("D2", { month: "202602" }));
  await act(site, "replay", { id: junk.id });
  await site.send("other", "inbound/other", accountFile([account()], { header: { client: "1000" } }));
  expect(site.statuses().slice(1)).toEqual(["junk waiting", "held held", "later waiting", "other processed"]);
  expect(receiver.requests.map(({ body }) => JSON.parse(body))).toMatchObject([
    { type: "file.held", data: { id: held.id, status: "held", verdict: null } },
  ]);

  const { id } = openProblems(site).find(({ kind }) => kind === "held");
  for (const [name, input] of [
    ["resolve-problem", { ids: [String(id)], note: "Seen" }],
    ["dismiss", { id: held.id }],
    ["replay", { id: held.id }],
  ])
    await expect(act(site, name, input), name).rejects.toThrow("until it is released or refused");
  await expect(release(site, later.id)).rejects.toThrow("is waiting. Only a held file");
  await expect(refuse(site, held.id, { reason: " " })).rejects.toThrow("Give a reason");

  await site.close();
  const [shown, behind] = await Promise.all([site.cli("files", held.id), site.cli("files", later.id)]);
  expect(shown.stdout).toMatch(/Because +Every file from mdhs is held[^]*If applied[^]*\$100\.00/);
  expect(behind.stdout).toMatch(new RegExp(`Waits behind +${held.id}`));
  expect(await site.cli("release", held.id)).toMatchObject({ status: 0, stdout: expect.stringContaining("processed") });
  expect(site.file(held.id).outputs).toMatchObject([{ status: "delivered" }]);
  await site.run("sweep");
  expect(site.statuses().slice(1, 4)).toEqual(["junk rejected", "held processed", "later processed"]);
  expect(benefitCount(site)).toBe(2);
});

it("is judged against the books at its release, after retention has passed it by", async () => {
  const site = await TestSite.create([AGENCY, { ...aesBank(), hold: { always: true } }], {
    ...WITHOUT_PGP,
    exchanges: { e4641: { retentionDays: 1 } },
  });
  await site.send("ssa", "submissions/a.csv", requestsCsv([{ request_id: "1" }, { request_id: "2" }]));
  await site.run("e4641-requests");
  const answers = await encrypted(responseFile([responseXml("1"), responseXml("2")]));
  const held = await site.send("first-bank", "responses/a.aes", answers);
  expect(held.codes).toEqual([]);
  await site.at("2026-04-06T10:00:00-05:00").run("retention");
  await site.run("e4641-overdue");
  const reminder = (await mailsTo(site, "first-bank")).find(({ subject }) => subject.includes("Overdue"));
  expect(reminder.text).toContain("The response file a.aes has arrived");
  await act(site, "e4641-cancel", { institution: "first-bank", ids: ["2"] });
  expect((await release(site, held.id)).counts).toEqual({ records: 2, accepted: 1, rejected: 1 });
});

it("is not late while it is held, is late once refused, and frees its sequence number", async () => {
  const site = await holdingSite(
    {},
    { state: { expect: [{ format: "ebt-benefit", by: "12:00", zone: "America/Chicago" }] } },
  );
  const held = await site.send("mdhs", "inbound/a", benefits("D1", {}, { sequence: 900 }));
  await site.at("2026-03-02T13:00:00-06:00").run("sweep");
  expect(openProblems(site).map(({ kind }) => kind)).toEqual(["held"]);
  await refuse(site, held.id);
  expect(openProblems(site).map(({ kind }) => kind)).toEqual(["late"]);
  const again = await site.send("mdhs", "inbound/a", benefits("D1", {}, { sequence: 900 }));
  expect((await release(site, again.id)).counts.accepted).toBe(1);
  expect(openProblems(site)).toEqual([]);
});

it("takes two people, whatever the settings become, and again after a refusal and a replay", async () => {
  const site = await holdingSite({ approvers: 2 });
  const { id } = await site.send("mdhs", "inbound/a", benefits("D1"));
  setHold(site, "mdhs", undefined);
  await expect(release(site, id, { actor: "local:root" })).rejects.toThrow("cannot prove who is typing");
  expect((await release(site, id, { actor: "token:ana" })).status).toBe("held");
  await expect(release(site, id, { actor: "user:ana" })).rejects.toThrow("ana has already approved");
  await expect(release(site, id, { actor: "token:other" })).rejects.toThrow("One person may have two tokens");
  await refuse(site, id, { actor: "local:root" });

  await act(site, "replay", { id });
  expect((await site.run("sweep")).files).toMatchObject([{ id, status: "held" }]);
  expect((await release(site, id, { actor: "user:ben" })).status).toBe("held");
  expect(benefitCount(site)).toBe(0);
  expect((await release(site, id, { actor: "user:ana", reason: "Confirmed" })).status).toBe("processed");
  expect(benefitCount(site)).toBe(1);
  expect(
    site
      .query("select actor, action from audit where action in ('release', 'refuse') order by position")
      .map(Object.values),
  ).toEqual([
    ["token:ana", "release"],
    ["local:root", "refuse"],
    ["user:ben", "release"],
    ["user:ana", "release"],
  ]);
});

it("is judged again if it fails after its release and is replayed, and can then be reversed", async () => {
  const site = await holdingSite();
  const { id } = await site.send("mdhs", "inbound/a", benefits("D1", { available: "20260401" }));
  const repair = site.breakInserts("ebt_ledger");
  expect((await release(site, id)).status).toBe("failed");
  repair();
  await expect(release(site, id)).rejects.toThrow(/already released.*It then failed.*batchdock replay/);
  await act(site, "replay", { id });
  expect((await site.run("sweep")).files).toMatchObject([{ id, status: "held" }]);
  expect((await release(site, id)).outputs).toMatchObject([{ status: "delivered" }]);
  expect(openProblems(site)).toEqual([]);
  await act(site, "reverse", { id });
  expect(site.query("select status, balance from ebt_benefits")).toEqual([{ status: "cancelled", balance: 0 }]);
});

it("is reported as unusual if it has come to repeat a payment while it was held", async () => {
  const hold = { repeatedPercent: 50 };
  const site = await holdingSite(hold, { others: [{ ...STATE, id: "standby", hold: { always: true, ...hold } }] });
  const first = await site.send("mdhs", "inbound/a", benefits("D1"));
  const second = await site.send("standby", "inbound/a", benefits("D2"));
  await release(site, first.id);
  expect((await release(site, second.id)).status).toBe("processed");
  expect(site.query("select kind, file_id, cause from problems where closed_at is null")).toEqual([
    { kind: "unusual", file_id: second.id, cause: expect.stringMatching(/^1 of 1 case.*March.*\$100\.00\.$/) },
  ]);

  // Whoever releases this one has been told of its repeat.
  await release(site, (await site.send("mdhs", "inbound/b", benefits("D3"))).id);
  expect(openProblems(site)).toHaveLength(1);
});

it("can be refused, and not released, once its partner is removed", async () => {
  const site = await holdingSite();
  const { id } = await site.send("mdhs", "inbound/a", benefits("D1"));
  site.configure((config) => (config.partners = []));
  await expect(release(site, id)).rejects.toThrow("Add it again, or refuse the file");
  expect((await refuse(site, id)).status).toBe("rejected");
  expect(openProblems(site)).toEqual([]);
});

it("takes one of two simultaneous decisions", async () => {
  const site = await holdingSite({}, { intake: { settleSeconds: 0, workers: 2 } });
  const other = ON_POSTGRES ? site.node() : site;
  await other.run("sweep");
  for (const [round, clicks] of [
    [release, release],
    [release, refuse],
    [refuse, release],
    [refuse, refuse],
  ].entries()) {
    const before = benefitCount(site);
    const { id } = await site.send("mdhs", `inbound/${round}`, benefits(`D${round}`));
    const results = await Promise.allSettled([clicks[0](site, id), clicks[1](other, id, { actor: "user:ben" })]);
    expect(results.flatMap(({ reason }) => reason?.message ?? [])).toEqual([
      expect.stringMatching(/was already (released|refused)/),
    ]);
    const isReleased = clicks[results.findIndex(({ status }) => status === "fulfilled")] === release;
    const { status, outputs } = site.file(id);
    expect([status, outputs.length, benefitCount(site) - before]).toEqual(
      isReleased ? ["processed", 1, 1] : ["rejected", 0, 0],
    );
  }
});
