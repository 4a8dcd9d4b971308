import { afterEach, expect, it, onTestFinished } from "vitest";
import { aesBank, AGENCY, requestsCsv } from "../../support/e4641-files.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../../support/ebt-files.js";
import { batchOf, renewal, sendBatch, SUBMITTER } from "../../support/edits-files.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { listenForMail } from "../../support/smtp.js";
import { addAccounts } from "../../support/web.js";

afterEach(closeSites);

const UNKNOWN_CASE = "299999999";
const web = { port: 0, url: "https://hub.example" };

/** `mailTo` returns a partner's mail since its last call. */
async function siteWithServer(partners, settings) {
  const server = await listenForMail();
  onTestFinished(server.close);
  const mail = { operators: [], smtp: { host: "127.0.0.1", port: server.port, tls: "none" } };
  const site = await TestSite.create(partners, { ...WITHOUT_PGP, mail, ...settings });
  const mailTo = (id) => server.mails.splice(0).filter(({ to }) => to[0] === `${id}@partner.example`);
  return { site, server, mailTo };
}

const sendAccounts = (site, name, caseNumber) =>
  site.send("mdhs", `inbound/${name}`, accountFile([account(caseNumber && { caseNumber })]));
const subjectsOf = (mails) => mails.map(({ subject }) => subject);

it("gives the verdict with its counts and reasons, and a link only to a partner with a user", async () => {
  const { site, mailTo } = await siteWithServer([STATE], { web });
  const mailAbout = async (name, content) => {
    const { id } = await site.send("mdhs", `inbound/${name}`, content);
    return { id, ...mailTo("mdhs").find(({ subject }) => subject.endsWith(`: ${name}`)) };
  };
  const unknown = (document) => benefit({ document, caseNumber: UNKNOWN_CASE });

  await addAccounts(site, ["operator"]);
  expect(await mailAbout("a", accountFile([account()]))).toMatchObject({
    subject: "File processed: a",
    text: "Your file a has been processed, and was accepted: 1 record.",
  });

  await addAccounts(site, ["mdhs"]);
  const partial = await mailAbout("b", benefitFile([benefit(), unknown("D2")], { header: { sequence: 1 } }));
  expect(partial.subject).toBe("File processed: b");
  expect(partial.text).toMatch(/partly accepted: 1 of 2 records accepted, 1 refused.*BDT003 \(line 3, caseNumber\)/s);
  expect(partial.text.split("\n").at(-1)).toBe(`https://hub.example/files/${partial.id}`);

  const nothing = await mailAbout("c", benefitFile([unknown("D3"), unknown("D4")], { header: { sequence: 2 } }));
  expect(nothing.subject).toBe("Nothing accepted: c");
  expect(nothing.text).toContain("nothing accepted: 0 of 2 records");
  expect(nothing.text).not.toMatch(/processed|\*9999|299999999/);

  const rejected = await mailAbout("d", "Nora Vance 123-45-6789\n");
  expect(rejected.subject).toBe("File not processed: d");
  expect(rejected.text).toMatch(/UNKNOWN_FORMAT \(line 1\): .*header/);
  expect(rejected.text).not.toMatch(/Nora|-6789/);

  site.breakInserts("ebt_ledger");
  const failed = await mailAbout("e", benefitFile([benefit({ document: "D5" })], { header: { sequence: 3 } }));
  expect(failed.subject).toBe("File not processed: e");
  expect(failed.text).toContain("an error at the hub, and not in what you sent");
  expect(failed.text).not.toContain("injected");
});

it("names no EDITS image, whose name holds a case number", async () => {
  const { site, mailTo } = await siteWithServer([SUBMITTER]);
  const [batchFile] = Object.entries(batchOf([renewal()])).filter(([name]) => name.endsWith(".txt"));
  await sendBatch(site, Object.fromEntries([batchFile]));
  const [mail] = mailTo(SUBMITTER.id);
  expect(mail.text).toContain("Image file … does not exist.");
});

it("mails only the chosen events", async () => {
  const { site, mailTo } = await siteWithServer([{ ...STATE, mailEvents: ["rejected"] }]);
  await sendAccounts(site, "good");
  await site.send("mdhs", "inbound/bad", "?\n");
  await site.at("2026-03-04T10:00:00-06:00").run("sweep");
  expect(subjectsOf(mailTo("mdhs"))).toEqual(["File not processed: bad"]);
});

it("sends one digest a day and none on an empty day, and loses nothing to downtime or a changed setting", async () => {
  const state = { ...STATE, digest: { at: "07:00" } };
  const { site, mailTo } = await siteWithServer([state], { timeZone: "America/Chicago" });
  const mailAt = async (time) => {
    await site.at(`2026-03-${time}:00-06:00`).run("sweep");
    return mailTo("mdhs");
  };
  const { outputs } = await sendAccounts(site, "good");
  await site.send("mdhs", "inbound/bad", "?\n");
  expect(await mailAt("03T06:55")).toEqual([]);
  const digests = await mailAt("03T07:00");
  expect(subjectsOf(digests)).toEqual(["Daily digest for mdhs, 2026-03-03: 1 needs your attention"]);
  expect(digests[0].text.match(/(?<=^2026-03-02 10:0\d CST {2}).*/gm)).toEqual([
    "File not processed: bad",
    "File processed: good",
    `File ready: ${outputs[0].name}`,
  ]);
  expect([await mailAt("03T07:05"), await mailAt("04T07:05")]).toEqual([[], []]);

  site.configure((config) => (config.partners[0].mailEvents = ["rejected"]));
  await site.send("mdhs", "inbound/worse", "??\n");
  await sendAccounts(site, "second", "200000002");
  expect(subjectsOf(mailTo("mdhs"))).toEqual(["File not processed: worse"]);
  await site.close();
  expect(await mailAt("07T15:00")).toMatchObject([{ text: expect.stringContaining("File processed: second") }]);

  await sendAccounts(site, "third", "200000003");
  site.configure((config) => delete config.partners[0].digest);
  expect(await mailAt("07T15:10")).toMatchObject([{ text: expect.stringContaining("File processed: third") }]);
});

it("sends e4641's mails at once and word for word, whatever the bank chose", async () => {
  const bank = { ...aesBank(), mailEvents: [], digest: { at: "07:00" } };
  const { site, mailTo } = await siteWithServer([bank, AGENCY], { web });
  await addAccounts(site, [bank.id]);
  await site.send("ssa", "submissions/a.csv", requestsCsv([{}]));
  await site.run("e4641-requests");
  await site.send(bank.id, "responses/r.xml", "<a/>");
  expect(mailTo(bank.id).map(({ text }) => text)).toEqual([
    expect.stringMatching(/^Request File \d+_\d+ is now available\.$/),
    "Response File r.xml could not be processed. Please review the details of processing in the e4641 application.",
  ]);
});

it("links to the port that the daemon listens on, from its workers and from a later command", async () => {
  const { site, server, mailTo } = await siteWithServer([{ ...STATE, mailEvents: "accepted" }], { web: { port: 9 } });
  await addAccounts(site, ["mdhs"]);
  await site.serve({}, [], ["--web-port", "0"]);
  site.put("mdhs", "inbound/a", accountFile([account()]));
  await expect.poll(() => server.mails.length).toBe(1);
  await site.close();
  await sendAccounts(site, "b", "200000002");
  site.configure((config) => (config.web.port = 10));
  await sendAccounts(site, "c", "200000003");
  const origins = mailTo("mdhs").map(({ text }) => new URL(text.split("\n").at(-1)).origin);
  expect(origins).toEqual([site.url, site.url, "http://127.0.0.1:10"]);
});
