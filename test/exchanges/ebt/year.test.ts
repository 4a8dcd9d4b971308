import fc from "fast-check";
import { afterEach, expect, it } from "vitest";
import { account, accountFile, benefit, benefitFile, cut, linesOf } from "../../support/ebt-files.js";
import { activityOf, detailsOf, EbtSite, jsonLines } from "../../support/ebt-site.js";
import { SHORT_FORM } from "../../support/short-form.js";
import { closeSites } from "../../support/site.js";
import { Model } from "./model.js";

afterEach(closeSites);

const [SEED, DAYS, CASES] = [4333, SHORT_FORM ? 10 : 420, 12];
const isoDay = (day) => new Date(Date.UTC(2026, 0, 1 + day)).toISOString().slice(0, 10);
const compactDay = (day) => isoDay(day).replaceAll("-", "");
// In Central Time these fall between midnight and the cut-off, and after the cut-off, in every season.
const [morning, evening] = [(day) => `${isoDay(day)}T14:00:00Z`, (day) => `${isoDay(day)}T22:00:00Z`];
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

const event = fc.record({
  kind: fc.constantFrom(
    ..."add add cancel repay access 0601 0601 0601 0601 0609 0624 0620 0618 0619 1008 0621 0606 0610 1001 repeat claim decide".split(
      " ",
    ),
  ),
  who: fc.nat(CASES - 1),
  cents: fc.integer({ min: 1, max: 3000 }),
  pick: fc.nat(1000),
});

/** Turns random events into one day's records, and plays each on the model in the order that the hub will see them. */
class Player {
  model = new Model();
  sent = [];
  openClaims = [];
  serial = 0;

  constructor(cases) {
    this.cases = cases;
    for (const { caseNumber } of cases) this.model.open(caseNumber);
  }

  play(day, events) {
    const files = { accounts: [], benefits: [], transactions: [], claims: [] };
    const fileOf = ({ kind }) =>
      ({
        access: "accounts",
        add: "benefits",
        cancel: "benefits",
        repay: "benefits",
        claim: "claims",
        decide: "claims",
      })[kind] ?? "transactions";
    for (const name of Object.keys(files)) {
      // A third of the households fall silent early and another third for a season, so that aging has work to do.
      const awake = events.filter(({ who }) =>
        who % 3 === 0 ? day < 30 : who % 3 === 1 ? day < 100 || day > 220 : true,
      );
      for (const next of awake.filter((candidate) => fileOf(candidate) === name))
        files[name].push(...this[name](day, { ...next, ...this.cases[next.who] }));
    }
    return files;
  }

  accounts(_day, { caseNumber, pick }) {
    const [state, access] = [this.model.cases.get(caseNumber), pick % 4 > 0];
    const accepted = state.access !== access;
    state.access = access;
    return [{ record: account({ caseNumber, action: "03", access: access ? "01" : "00" }), accepted }];
  }

  benefits(day, { kind, caseNumber, cents, pick }) {
    if (kind === "repay")
      return [
        {
          record: benefit({ caseNumber, action: "03", cents }),
          accepted: Boolean(this.model.take(caseNumber, day, cents)),
        },
      ];
    if (kind === "cancel") {
      const { document } = this.model.benefits.findLast((candidate) => candidate.caseNumber === caseNumber) ?? {};
      return document
        ? [{ record: benefit({ caseNumber, action: "02", document }), accepted: this.model.cancel(day, document) }]
        : [];
    }
    const [document, from] = [this.nextId(), day + (pick % 20) - 5];
    const record = benefit({
      caseNumber,
      document,
      cents: cents * 2,
      available: compactDay(from),
      month: compactDay(from).slice(0, 6),
    });
    return [{ record, accepted: this.model.fund(caseNumber, from, document, cents * 2) }];
  }

  transactions(day, { kind, caseNumber, pan, cents, pick }) {
    const originalCode = { "0624": "0601", "0620": "0601", "0619": "0618", 1008: "0618", repeat: "0601" }[kind];
    const candidates = this.sent.filter(
      (row) =>
        row.caseNumber === caseNumber &&
        row.code === originalCode &&
        (kind !== "repeat" || this.model.posted.has(row.id)),
    );
    const original = candidates.at(-1 - (pick % 2)) ?? candidates.at(-1);
    if (originalCode && !original) return [];
    const id = this.nextId();
    const amount = ["0620", "1008"].includes(kind) ? 0 : original ? Math.ceil(cents / 3) : cents;
    const row =
      kind === "repeat"
        ? original
        : {
            id,
            time: morning(day),
            code: kind,
            cents: amount,
            pan,
            caseNumber,
            original_id: original?.id,
            document_id: kind === "1001" ? id : undefined,
          };
    this.sent.push(row);
    return [
      {
        record: { ...row, cents: undefined, amount: (row.cents / 100).toFixed(2) },
        accepted: this.model.transact(day, row),
      },
    ];
  }

  claims(day, { kind, caseNumber, pan, cents, pick }) {
    const time = morning(day);
    if (kind === "claim") {
      const claim = { claim_id: this.nextId(), caseNumber, cents, reason: pick % 2 ? "ECH" : "ERT" };
      this.openClaims.push(claim);
      return [
        {
          record: {
            claim_id: claim.claim_id,
            time,
            status: "N",
            reason: claim.reason,
            amount: (cents / 100).toFixed(2),
            pan,
          },
          accepted: true,
        },
      ];
    }
    const claim = this.openClaims.splice(
      this.openClaims.findIndex((open) => open.caseNumber === caseNumber) >>> 0,
      1,
    )[0];
    if (!claim) return [];
    const steps = [["A"], ["D"], ["H", "A"], ["D", "H", "A"]][pick % 4];
    const pay = () =>
      this.model.transact(day, { ...claim, id: claim.claim_id, code: claim.reason === "ECH" ? "0606" : "0610" });
    return steps.map((status) => ({
      record: { claim_id: claim.claim_id, time, status },
      accepted: status !== "A" || pay(),
    }));
  }

  nextId = () => `N${String(++this.serial).padStart(6, "0")}`;
}

it(
  `agrees with an independent model, and balances to the cent, on each of ${DAYS} random days`,
  { timeout: 1_200_000 },
  async () => {
    const ebt = await EbtSite.create({ at: evening(-1) });
    const { site } = ebt;
    const cases = [];
    for (let count = 0; count < CASES; count++) cases.push(await ebt.openCase());
    const player = new Player(cases);
    const codesSeen = new Set();
    let liability = 0;

    for (const [day, events] of fc
      .sample(fc.array(event, { minLength: 4, maxLength: 24, size: "max" }), {
        seed: SEED,
        numRuns: DAYS,
        unbiased: true,
      })
      .entries()) {
      const [aging] = await site.at(morning(day)).outputsOf("ebt-aging");
      expect(
        detailsOf(aging).map((line) => [cut(line, 3, 4), cut(line, 9, 17), Number(cut(line, 29, 35))]),
        isoDay(day),
      ).toEqual(player.model.age(day));
      for (const line of detailsOf(aging)) codesSeen.add(cut(line, 3, 4));

      for (const [name, entries] of Object.entries(player.play(day, events)).filter(
        ([, entries]) => entries.length > 0,
      )) {
        const records = entries.map(({ record }) => record);
        const build = { accounts: accountFile, benefits: benefitFile }[name];
        const header = build && { date: compactDay(day), ...ebt.header(name).header };
        const { findings } = await site.send(
          build ? "mdhs" : "cards",
          `inbound/${name}`,
          build ? build(records, { header }) : jsonLines(records),
        );
        const refused = findings
          .filter(({ severity }) => severity === "error")
          .map(({ line }) => line - (build ? 2 : 1));
        expect(refused, `${isoDay(day)} ${name}`).toEqual(
          entries.flatMap(({ accepted }, index) => (accepted ? [] : index)),
        );
      }

      const [activity] = await site.at(evening(day)).outputsOf("ebt-activity");
      const records = detailsOf(activity).map(activityOf);
      const [credits, debits] = ["C", "D"].map((side) =>
        sum(records.filter(({ direction }) => direction === side).map(({ completed }) => completed)),
      );
      const trailer = linesOf(activity).at(-1);
      expect([Number(cut(trailer, 18, 27)), Number(cut(trailer, 28, 37))]).toEqual([credits, debits]);
      liability += credits - debits;

      const balances = site
        .query("select document_id, balance from ebt_benefits order by document_id")
        .map(({ document_id, balance }) => [document_id, balance]);
      expect(balances, isoDay(day)).toEqual(
        player.model.benefits.map(({ document, balance }) => [document, balance]).sort(),
      );
      expect(sum(balances.map(([, balance]) => balance)), isoDay(day)).toBe(liability);
      expect(balances.filter(([, balance]) => balance < 0)).toEqual([]);
      for (const { code } of records) codesSeen.add(code);
    }

    // The first days reach neither aging nor every code.
    if (SHORT_FORM) expect([...codesSeen]).toEqual(expect.arrayContaining(["0601", "1000"]));
    else
      expect([...codesSeen].sort().join(" ")).toBe(
        "02 03 0601 0606 0609 0610 0617 0619 0620 0621 0623 0624 1000 1001 1002",
      );
  },
);
