import { afterEach, describe, expect, it } from "vitest";
import { validate } from "../../../dist/tools/offline/validate.js";
import { cut, linesOf, STATE } from "../../support/ebt-files.js";
import { activityOf, detailsOf, EbtSite, PROCESSOR } from "../../support/ebt-site.js";
import { tempFile } from "../../support/programs.js";
import { closeSites } from "../../support/site.js";

afterEach(closeSites);

const runAt = (ebt, instant, job) => ebt.at(instant).site.outputsOf(job);

describe("the Daily Activity file", () => {
  it("has one record for each benefit touched, at the specification's positions, sorted by case and time", async () => {
    const ebt = await EbtSite.create({ at: "2026-03-01T15:00:00-06:00" });
    const [first, second] = [
      await ebt.openCase({ cents: 500, available: "20260201", month: "202602" }, {}),
      await ebt.openCase({}),
    ];
    await runAt(ebt, "2026-03-02T14:30:00-06:00", "ebt-activity");
    const shop = {
      fns_number: "54321",
      terminal_id: "LANE2",
      merchant_name: "A VERY LONG NAME FOR A SHOP",
      merchant_address: "1 MAIN ST",
      merchant_city: "JACKSON",
      merchant_state: "ms",
      merchant_country: "US",
      entry: "swiped",
    };
    await second.post({ amount: "1", time: "2026-03-02T15:00:00-06:00" });
    expect(
      await first.post(
        { amount: "7.25", time: "2026-03-03T15:16:17Z", ...shop },
        { code: "0609", amount: "2", time: "2026-03-02 18:00" },
      ),
    ).toEqual(["SHORTENED", "ok"]);

    const [file] = await runAt(ebt, "2026-03-03T14:30:00-06:00", "ebt-activity");
    const purchase = (completed, remaining, document, month) =>
      `DT${first.caseNumber}   ${first.pan}01000024FS060120260303091617FS  D0000020000725${completed}${remaining}${document}${month}202603030054321` +
      `${"LANE2".padEnd(15)}A VERY LONG NAME FOR${"1 MAIN ST".padEnd(23)}JACKSON      MSUS02`;
    expect(file.name).toBe("MSACTV_20260303143000_000002.txt");
    expect(linesOf(file)).toEqual([
      "HD4333MSACTV20260303143000000002".padEnd(237),
      expect.stringMatching(`^DT${first.caseNumber}.{29}060920260302180000`),
      purchase("0000500", "0000000", first.document(0), "202602").padEnd(237),
      purchase("0000225", "0009775", first.document(1), "202603").padEnd(237),
      expect.stringMatching(`^DT${second.caseNumber}`),
      "TDMSACTV00000000400000002000000000825".padEnd(237),
    ]);
  });

  it.each([
    ["23", "2026-03-07T14:30:00-06:00", "2026-03-08T14:30:00-05:00"],
    ["25", "2026-10-31T14:30:00-05:00", "2026-11-01T14:30:00-06:00"],
  ])("loses and repeats nothing around a settlement day of %s hours", async (hours, from, until) => {
    const [start, end, HOUR] = [Date.parse(from), Date.parse(until), 3_600_000];
    const ebt = await EbtSite.create({ at: new Date(start - HOUR).toISOString() });
    const { post } = await ebt.openCase({});
    const inside = [...Array.from({ length: Number(hours) * 2 }, (_, half) => start + (half * HOUR) / 2), end - 1000];
    const times = [start - 1000, ...inside, end];
    await post(
      ...times.map((time, index) => ({
        amount: `0.${String(index + 1).padStart(2, "0")}`,
        time: new Date(time).toISOString(),
      })),
    );

    const days = (await runAt(ebt, new Date(end + 24 * HOUR).toISOString(), "ebt-activity")).map((file) =>
      detailsOf(file)
        .map(activityOf)
        .filter(({ code }) => code === "0601"),
    );
    expect(days.map((records) => records.map(({ amount }) => amount).sort((a, b) => a - b))).toEqual([
      [1],
      inside.map((_, index) => index + 2),
      [times.length],
    ]);
    expect(days[1].map(({ time }) => time)).toEqual(days[1].map(({ time }) => time).sort());
  });

  it("settles a transaction of a reported day in the open day", async () => {
    const ebt = await EbtSite.create();
    const { post } = await ebt.openCase({});
    await runAt(ebt, "2026-03-02T15:00:00-06:00", "ebt-reports");
    await post({ amount: "1", time: "2026-03-02T11:00:00-06:00" });
    const files = await runAt(ebt, "2026-03-03T15:00:00-06:00", "ebt-activity");
    expect(files.map((file) => detailsOf(file).map(activityOf))).toMatchObject([
      [{ code: "1000" }],
      [{ time: "20260302110000", settles: "20260303" }],
    ]);
  });

  it("is split where a total would outgrow its field", async () => {
    const ebt = await EbtSite.create();
    const { caseNumber } = await ebt.openCase();
    for (const part of "AB")
      await ebt.benefits(
        ...Array.from({ length: 700 }, (_, index) => ({ caseNumber, document: part + index, cents: 9_999_999 })),
      );
    const files = await runAt(ebt, "2026-03-02T15:00:00-06:00", "ebt-activity");
    expect(files.map((file) => [file.name.slice(-10), cut(linesOf(file).at(-1), 9, 27)])).toEqual([
      ["000001.txt", "0000010009999999000"],
      ["000002.txt", "0000004003999999600"],
    ]);
  });
});

it("gives each day of a three-day downtime its own files, in sequence, when the daemon starts", async () => {
  const ebt = await EbtSite.create();
  const { post } = await ebt.openCase({});
  await post(...[2, 3, 4].map((day) => ({ amount: String(day), time: `2026-03-0${day}T12:00:00-06:00` })));
  const site = await ebt.at("2026-03-05T09:00:00-06:00").site.serve();
  const expected = [
    ...["MSACTV", "MSADJA", "MSAMA", "MSRPTS", "MSSTAR"].flatMap((id) =>
      [2, 3, 4].map((day) => `${id}_2026030${day}143000_00000${day - 1}.txt`),
    ),
    ...["MSAGE", "MSRPTN"].flatMap((id) => [3, 4, 5].map((day) => `${id}_2026030${day}000000_00000${day - 2}.txt`)),
  ];
  await expect
    .poll(() => site.list("mdhs", "outbound").filter((name) => !name.startsWith("MSRET")))
    .toEqual(expected.sort());
  const activity = site
    .query("select * from files where format = 'ebt-activity' order by position")
    .map((file) => site.withContent(file));
  expect(activity.map((file) => Number(cut(linesOf(file).at(-1), 28, 37)))).toEqual([200, 300, 400]);
});

it("carries a sum of cancels that outgrows the summary over to a further return file", async () => {
  const ebt = await EbtSite.create();
  const { caseNumber } = await ebt.openCase();
  const documents = Array.from({ length: 1200 }, (_, index) => ({
    caseNumber,
    document: `C${index}`,
    cents: 9_999_999,
    available: "20260401",
  }));
  for (const half of [documents.slice(0, 600), documents.slice(600)]) await ebt.benefits(...half);
  const { outputs } = await ebt.benefits(...documents.map((fields) => ({ ...fields, action: "02", cents: "" })));
  expect(
    outputs.map((file) =>
      [
        [51, 59],
        [70, 79],
      ].map((at) => Number(cut(detailsOf(file)[0], ...at))),
    ),
  ).toEqual([
    [1200, 9_999_999_999],
    [0, 1_999_998_801],
  ]);
});

it("writes the Cardholder Reconciliation file, and tells the operators of what does not fit", async () => {
  const ebt = await EbtSite.create();
  const { caseNumber, pan, post } = await ebt.openCase({});
  await post({ amount: "1" });
  await ebt.accounts(
    { caseNumber, indicator: "03", card: "0", access: "00", ssn: "", born: "00000000", worker: "W12" },
    { caseNumber: "000000000042", county: "1234" },
    { caseNumber: "1234567890" },
    { caseNumber: "ABC" },
  );
  const [file] = await runAt(ebt, "2026-04-01T00:00:00-05:00", "ebt-cardholders");
  const [name, home] = [
    `${"RUTH".padEnd(16)}${"OKAFOR".padEnd(20)}`,
    `${"5 BAYOU RD".padEnd(80)}${"BILOXI".padEnd(19)}MS395300000`,
  ];
  expect(linesOf(file)).toEqual([
    "CA4333MSCARD20260401000000".padEnd(211),
    `0000000421${ebt.panOf("000000000042")}1N202603021YN${name}90033000119750630000000301${home}`,
    `${caseNumber}1${pan}1Y202603021YN${name}90033000119750630024000301${home}`,
    `${caseNumber}1${"0".repeat(16)}2N000000003NN${name}${"0".repeat(17)}024000301${home}`,
    "CTMSCARD000000003".padEnd(211),
  ]);
  expect(await ebt.site.mails()).toMatchObject([
    { text: expect.stringMatching(/Left out.*: 2 cardholders[^]*zeros.*: 1 cardholder\b/) },
  ]);
});

it("gives all of a case's cardholders the primary's county, worker and address, whatever an alternate's records say", async () => {
  const ebt = await EbtSite.create({ at: "2026-03-31T09:00:00-05:00" });
  const { caseNumber } = await ebt.openCase();
  const update = { caseNumber, action: "02", card: "0" };
  const moved = { address1: "9 ELM ST", address2: "APT 2", city: "MOBILE", state: "AL", zip: "366010000" };
  await ebt.accounts(
    { caseNumber, indicator: "02", first: "SAM" },
    { caseNumber, indicator: "03", first: "LEE" },
    { ...update, ...moved, county: "000041", worker: "000007" },
    { ...update, indicator: "03", first: "LEO", address1: "1 OTHER RD", county: "000099", worker: "000099" },
  );
  const [file] = await runAt(ebt, "2026-04-01T00:00:00-05:00", "ebt-cardholders");
  const account = `041000007${"9 ELM ST".padEnd(40)}${"APT 2".padEnd(40)}${"MOBILE".padEnd(19)}AL366010000`;
  expect(detailsOf(file).map((line) => [cut(line, 40, 54).trim(), cut(line, 93, 211)])).toEqual(
    ["RUTH", "SAM", "LEO"].map((name) => [name, account]),
  );
});

it("names in a claim the alternate whose card was used, although others have taken that place since", async () => {
  const ebt = await EbtSite.create();
  const { caseNumber } = await ebt.openCase({});
  const alternate = { caseNumber, indicator: "02" };
  const names = ["ANN", "BEN", "CAL"];
  const pans = [];
  for (const first of names) {
    await ebt.accounts(...(pans.length > 0 ? [{ ...alternate, action: "04" }] : []), { ...alternate, first });
    pans.push(ebt.panOf(caseNumber, "02"));
  }
  const claim = { time: ebt.site.now, status: "N", reason: "ECH", amount: "5" };
  await ebt.processor(...pans.map((pan, index) => ({ ...claim, claim_id: `C${index}`, pan })));
  const [file] = await runAt(ebt, "2026-03-02T14:30:00-06:00", "ebt-adjustments");
  expect(detailsOf(file).map((line) => cut(line, 51, 86).trim())).toEqual(names.map((first) => `${first} OKAFOR`));
});

it("frames each report, and ties the reports, AMA and STARS to the same figures for every partner of the state", async () => {
  const ebt = await EbtSite.create({ at: "2026-03-31T09:00:00-05:00" }, [STATE, { ...STATE, id: "audit" }, PROCESSOR]);
  const { post } = await ebt.openCase({});
  await post(
    { id: "P", amount: "30", fns_number: "11" },
    { code: "0624", amount: "5", original_id: "P" },
    { amount: "2", fns_number: "22" },
    { code: "0621", amount: "1" },
  );
  const all = await runAt(ebt, "2026-04-01T00:00:00-05:00", "ebt-reports");
  const textsOf = (partner) => all.filter((file) => file.partner === partner).map(({ text }) => text);
  expect(textsOf("audit")).toEqual(textsOf("mdhs"));
  for (const text of textsOf("mdhs"))
    expect((await validate(tempFile("f", text), { strict: true })).findings).toEqual([]);

  const [settlement, ama, stars, nightly, monthly] = textsOf("mdhs").map((text) =>
    text.replace(/ +/g, " ").replace(/ $/gm, ""),
  );
  const liability =
    "RLOpening liability $0.00\nRLCredits $105.00\nRLDebits $33.00\nRLClosing liability $72.00\nRLNet settlement to retailers $27.00\n";
  expect(settlement).toContain(`RHSETTLE012026033120260331Liability and settlement\n${liability}RESETTLE01000000005\n`);
  expect(monthly).toContain(`2026030120260331Liability and settlement\n${liability}`);
  expect(monthly).toContain("RL000024 1 $100.00\n");
  expect(nightly).toMatch(/ebt-benefit processed 1 0\n[^]*RLCases opened 1\nRLCards issued 1\n/);
  expect(ama).toContain(`TMMSAMA 000000004${"10500".padStart(15, "0")}${"3300".padStart(15, "0")}`);
  expect(
    stars
      .split("\n")
      .slice(1, 3)
      .map((line) => [cut(line, 11, 17), Number(cut(line, 27, 41)), Number(cut(line, 42, 56))]),
  ).toEqual([
    ["0000011", 3000, 500],
    ["0000022", 200, 0],
  ]);
});
