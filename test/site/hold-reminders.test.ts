import { afterEach, expect, it } from "vitest";
import { DateTime } from "luxon";
import { remindOfHeldFiles } from "../../dist/site/holds/reminders.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";

afterEach(closeSites);

const march = (time) => `2026-03-${time}:00-06:00`;
const create = (partners) => TestSite.create(partners, { ...WITHOUT_PGP, timeZone: "America/Chicago" });
const decide = (site, name, id, actor = "user:ana") =>
  site.run({ id: `${name}-${actor}`, name, input: { id, reason: "As agreed" }, actor });

/** Returns a function that sweeps at a time, and gives the subjects of the new mails about holds. */
function watchMail(site) {
  let seen = [];
  return async (time) => {
    await site.at(march(time)).run("sweep");
    const mails = (await site.mails()).filter(({ subject }) => subject.includes("is held"));
    const fresh = mails.filter(({ headers }) => !seen.includes(headers.get("message-id")));
    seen = mails.map(({ headers }) => headers.get("message-id"));
    return fresh.map(({ subject }) => subject.replace("batchdock: ", ""));
  };
}

const severityOf = (site) => site.query("select severity from problems where kind = 'held'")[0].severity;

it("says why a file is held, and reminds more often and more urgently until it is decided", async () => {
  const site = await create([{ ...STATE, hold: { overTotal: 500, approvers: 2 } }]);
  await site.send("mdhs", "inbound/a", accountFile([account()]));
  await site.send("mdhs", "inbound/usual", benefitFile([benefit({ cents: 12_300 })]));
  const large = benefit({ document: "LARGE", cents: 90_000, available: "20260306" });
  const { id } = await site.send("mdhs", "inbound/large", benefitFile([large]));
  const newMail = watchMail(site);
  const held = "a file from mdhs is held";

  expect(await newMail("02T10:05")).toEqual([held]);
  expect((await site.mails()).find(({ subject }) => subject.endsWith(held)).text).toMatch(
    new RegExp(
      "\\$900\\.00.*\\$500\\.00[^]*would do:\n- Accepts 1 of 1 record\n- Adds 1 benefit: \\$900\\.00[^]*" +
        "2026-03-02 10:00 CST: 1 record, \\$123\\.00\n- This file: 1 record, \\$900\\.00[^]*" +
        `falls due: 2026-03-06 00:00 CST[^]*two operators must release[^]*batchdock refuse ${id} --reason`,
    ),
  );
  expect(await newMail("03T09:55")).toEqual([]);
  expect(await newMail("03T10:05")).toEqual([held]);
  await site.close();
  expect(await newMail("03T10:10"), "after a restart").toEqual([]);

  // Two nodes find the same reminder due.
  const context = { db: site.hub.db, config: site.hub.site.config, now: DateTime.fromISO(march("04T10:05")) };
  await Promise.all([remindOfHeldFiles(context), remindOfHeldFiles(context)]);
  expect(await newMail("04T10:06")).toEqual([held]);

  expect(await newMail("05T00:05")).toEqual([`URGENT: ${held}; its first benefit falls due in 24 hours`]);
  expect(await newMail("05T11:55")).toEqual([]);
  expect(await newMail("05T22:05"), "after three reminders' times").toEqual([
    `URGENT: ${held}; its first benefit falls due in 2 hours`,
  ]);
  expect(severityOf(site)).toBe("warning");
  expect(await newMail("06T00:05")).toEqual([`OVERDUE by under an hour: ${held}`]);
  expect(severityOf(site)).toBe("error");
  expect(await newMail("06T01:55")).toEqual([]);
  expect(await newMail("06T02:05")).toEqual([`OVERDUE by 2 hours: ${held}`]);

  await decide(site, "release", id);
  expect(await newMail("06T02:10")).toEqual([`OVERDUE by 2 hours: ${held} and needs a second approval`]);
  await decide(site, "release", id, "user:ben");
  expect(await newMail("06T02:15")).toEqual([`cleared: ${held}`]);
  expect(await newMail("07T12:00")).toEqual([]);
});

it("mails each of many held files by itself, and reminds daily of one that has no due time", async () => {
  const ids = ["one", "two", "three", "four", "five"];
  const site = await create(
    ids.map((id, index) => ({ ...STATE, id, clientNumber: `100${index}`, hold: { always: true } })),
  );
  for (const [index, id] of ids.entries())
    site.put(id, "inbound/a", accountFile([account()], { header: { client: `100${index}` } }));
  const newMail = watchMail(site);
  const subjects = ids.map((id) => `a file from ${id} is held`).sort();
  expect((await newMail("02T10:00")).sort()).toEqual(subjects);

  site.put("one", "inbound/b", "A later file\n");
  expect(await newMail("03T09:55")).toEqual([]);
  expect((await newMail("03T10:05")).sort()).toEqual([
    "URGENT: a file from one is held, with 1 file behind it",
    ...subjects.filter((subject) => !subject.includes(" one ")),
  ]);
  expect(site.query("select partner from problems where severity = 'error'")).toEqual([{ partner: "one" }]);
});
