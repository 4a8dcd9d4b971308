// Makes up what a state and its processor send, day by day. It knows none of the ledger's rules: it looks back only to
// find things to refer to, and does not care whether a row is declined or posted.
import { DateTime } from "luxon";

export const PURCHASES = ["0601", "0619", "1003"];
export const RETURNS = ["0609", "0638"];
export const HOLDS = ["0618", "0636"];

export const JOBS = ["aging", "households", "cardholders", "activity", "adjustments", "reports"].map(
  (job) => `ebt-${job}`,
);

/** The first weeks include the end of a month and a daylight saving change. */
export const FIRST_DAY = DateTime.fromISO("2026-02-24", { zone: "America/Chicago" });

export const dayOf = (time) => time.toFormat("yyyyMMdd");

const MOST_DAYS_AHEAD = 3;

/** What each code may name in `original_id`. */
const ORIGINALS = {
  "0606": PURCHASES,
  "0609": PURCHASES,
  "0638": PURCHASES,
  "0620": PURCHASES,
  "0624": PURCHASES,
  "0616": RETURNS,
  "0625": RETURNS,
  "0610": [...RETURNS, ...RETURNS, "0601"],
  "0619": HOLDS,
  1003: HOLDS,
  1004: HOLDS,
  1008: HOLDS,
};
const NEEDS_ORIGINAL = ["0620", "0624", "0616", "0625", "1004", "1008"];
const TAKES_ALL = ["0620", "0616", "1002", "1004", "1008"];

const weighted = (text) =>
  text.split(" ").flatMap((word) => Array(Number(word.split("*")[1] ?? 1)).fill(word.split("*")[0]));
const OTHERS =
  "0606*2 0609*2 0638 0610*3 0616*2 0625*2 0620*2 0624*2 0617 0621 0623 1000 1001 1002*2 1004 1008*2 again";
const WHILE_AWAY = weighted(OTHERS);
const WHILE_SHOPPING = weighted(`${OTHERS} 0601*9 0618*2 0636*2 0619*2 1003*2`);

/** Leaves out those whose ids the hub chose, because a second site may choose differently. */
const documentsOf = ({ look }) => look.benefits.map(({ document }) => document).filter((id) => !id.startsWith("ADM"));

/** Mulberry32. */
class Dice {
  constructor(seed) {
    this.state = seed;
  }

  below(limit) {
    let bits = (this.state = (this.state + 0x6d2b79f5) | 0);
    bits = Math.imul(bits ^ (bits >>> 15), bits | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) % limit;
  }

  oneIn = (times) => this.below(times) === 0;
  pick = (items) => items[this.below(items.length || 1)];
  recent = (items) => this.pick(items.slice(-2));
  shuffled = (items) =>
    items
      .map((item) => [this.below(1000), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
}

/**
 * A step is `{ at, job }` or `{ at, file, rows }`. A file has at most one row for each case, so that whatever it changes
 * in a case was caused by that row.
 */
export class History {
  serial = 0;

  /** `cases` is the player's record of what has happened so far. */
  constructor({ seed, days, caseCount, periods }, cases) {
    Object.assign(this, { days, caseCount, periods, cases, dice: new Dice(seed) });
  }

  *steps() {
    const { dice } = this;
    const numbers = Array.from({ length: this.caseCount }, (_, index) => String(700_000_001 + index));
    yield {
      at: FIRST_DAY.set({ hour: 1 }),
      file: "accounts",
      rows: numbers.map((caseNumber) => ({ caseNumber, action: "01" })),
    };

    yield* this.file(FIRST_DAY.set({ hour: 1, minute: 10 }), "accounts", 2, () => ({ action: "01", indicator: "02" }));

    let jobsResumeOn = 0;
    for (let day = 0; day < this.days; day++) {
      // The minute keeps a step from falling a whole period after another, where the real seconds would decide.
      const at = (hour) => FIRST_DAY.plus({ days: day }).set({ hour, minute: (day % 4) * 5 });
      if (day > jobsResumeOn && dice.oneIn(3)) jobsResumeOn = day + 1 + dice.below(4);
      const isLate = day < jobsResumeOn;
      if (isLate && dice.oneIn(4)) continue;

      if (!isLate && day !== jobsResumeOn) yield* this.jobs(at(2), ["ebt-aging"]);
      yield* this.file(at(8), "benefits", day === 0 ? 1 : 3, (account) => this.benefit(account, at(8)));
      yield* this.transactions(day, at(10));
      yield* this.file(at(11), "claims", 2, (account) => this.claim(account, at(11)));
      if (day % 2 === 0) yield* this.file(at(12), "accounts", 2, (account) => this.accountChange(account));
      if (dice.oneIn(4)) yield* this.file(at(13), "cards", 6, (account) => this.cardStatus(account));
      if (!isLate) yield* this.jobs(at(16), dice.shuffled(JOBS));
      // After the jobs, since `run ebt-households` also sends what is not due yet.
      if (day % 8 === 3) yield { at: at(17), file: "terminal", rows: [{ caseNumber: String(800_000_000 + day) }] };
      yield* this.transactions(day, at(18));
    }
    // By then everything with a future date is due.
    yield* this.jobs(FIRST_DAY.plus({ days: this.days + MOST_DAYS_AHEAD + 1 }).set({ hour: 16 }), dice.shuffled(JOBS));
  }

  jobs = (at, names) => names.map((job) => ({ at, job }));

  /** About one case in `share` gets a row. */
  *file(at, file, share, rowOf) {
    const rows = [...this.cases.values()].flatMap((account, index) => {
      const row = this.dice.oneIn(share) && rowOf(account, index);
      return row ? [{ caseNumber: account.caseNumber, ...row }] : [];
    });
    if (rows.length > 0) yield { at, file, rows };
  }

  *transactions(day, at) {
    const spell = Math.ceil(this.periods.expungementDays * 0.4);
    for (let count = 0; count < 2; count++) {
      // Every other household is away for longer than its benefits last, and little reaches it then.
      yield* this.file(at, "transactions", 1, (account, index) => {
        const isAway = index % 2 === 1 && (Math.floor(day / spell) + (index >> 1)) % 5 > 0;
        if (isAway && !this.dice.oneIn(spell)) return undefined;
        return this.transaction(account, at, this.dice.pick(isAway ? WHILE_AWAY : WHILE_SHOPPING));
      });
    }
  }

  transaction(account, at, code) {
    const { dice } = this;
    if (code === "again") {
      const earlier = dice.pick(account.events.filter(({ file }) => file === "transactions"))?.row;
      return earlier && (dice.oneIn(3) ? { ...earlier, cents: earlier.cents + 1 } : earlier);
    }
    const wantsOriginal = NEEDS_ORIGINAL.includes(code) || (code in ORIGINALS && !dice.oneIn(3));
    const original = wantsOriginal ? this.original(account, ORIGINALS[code]) : undefined;
    if (NEEDS_ORIGINAL.includes(code) && !original) return undefined;
    const row = {
      id: this.newId("T"),
      code,
      time: this.timeNear(at),
      cents: TAKES_ALL.includes(code) ? 0 : this.amount(account, original),
      card: this.card(account),
      original: original?.id,
    };
    if (["1000", "1001"].includes(code)) return { ...row, ...this.newBenefit(account, at) };
    if (code === "1002") return { ...row, document: this.lastDocument(account) };
    if (code === "0617" || (["0621", "0623"].includes(code) && dice.oneIn(2)))
      return { ...row, document: dice.pick(documentsOf(account)) ?? "NONE" };
    return row;
  }

  benefit(account, at) {
    const kind = account.look.benefits.length === 0 ? 0 : this.dice.below(6);
    if (kind < 4) return { code: "1000", ...this.newBenefit(account, at) };
    if (kind < 5) return { code: "1002", cents: 0, document: this.lastDocument(account) };
    return { code: "0623", cents: this.amount(account) };
  }

  newBenefit(account, at) {
    const { dice } = this;
    const days = dice.pick([-this.periods.expungementDays - 30, -2, 0, 0, 1, 2, 4]);
    return {
      document: dice.oneIn(12) ? this.lastDocument(account) : this.newId("D"),
      cents: 2000 + dice.below(10_000),
      available: dayOf(at.plus({ days })),
    };
  }

  claim(account, at) {
    const { dice } = this;
    const time = this.timeNear(at);
    const last = account.events.findLast(({ file, posted }) => file === "claims" && posted)?.row;
    if (last && !dice.oneIn(last.status === "A" ? 1 + dice.below(2) : 5))
      return { ...last, time, status: dice.pick({ A: "ADH", D: "HHAD" }[last.status] ?? "AAADH") };
    const code = dice.pick(["0606", "0610"]);
    const original = dice.oneIn(4) ? undefined : this.original(account, ORIGINALS[code]);
    return {
      id: this.newId("C"),
      status: "N",
      code,
      time,
      cents: this.amount(account, original),
      original: original?.id,
    };
  }

  accountChange() {
    const indicator = this.dice.pick(["01", "02"]);
    return this.dice.pick([
      { action: "01", indicator: "02" },
      { action: "02", indicator, card: "1" },
      { action: "02", indicator, card: "2" },
      { action: "02", card: "0", address1: `${++this.serial} ELM ST`, county: `0000${10 + this.dice.below(70)}` },
      { action: "03", indicator, access: "00" },
      { action: "03", indicator, access: "01" },
      { action: "04", indicator: "02" },
    ]);
  }

  cardStatus(account) {
    return { card: this.card(account), status: this.dice.pick(["lost", "stolen", "locked", "active"]) };
  }

  /** Usually one that was posted recently. */
  original({ events }, codes) {
    const code = this.dice.pick(codes);
    const posted = events.filter((event) => event.file === "transactions" && (event.posted || this.dice.oneIn(8)));
    const rows = posted.map(({ row }) => row).filter((row) => codes.includes(row.code));
    return this.dice.oneIn(3) ? this.dice.pick(rows.filter((row) => row.code === code)) : this.dice.recent(rows);
  }

  /** Often at an edge: all of the original, all that can be spent, or just more. */
  amount({ look: { available, pending } }, original) {
    const small = 1 + this.dice.below(2500);
    const choices = original
      ? [
          original.cents,
          original.cents,
          Math.ceil(original.cents * 0.6),
          Math.ceil(original.cents * 0.3),
          original.cents + 1,
        ]
      : [small, small, small, small, small, small, available, available + 1, available + pending];
    return Math.max(1, Math.min(this.dice.pick(choices), 50_000));
  }

  /** Just now, days late or days ahead, and sometimes on either side of a cut-off. */
  timeNear(at) {
    const { dice } = this;
    if (!dice.oneIn(3)) return at.set({ hour: at.hour - 1, minute: 25 + dice.below(35) });
    const [hour, minute, second] = dice.pick([
      [14, 29, 59],
      [14, 30, 0],
      [23, 59, 59],
      [0, 25, 0],
      [9, 40, 0],
    ]);
    return at.plus({ days: dice.below(2 * MOST_DAYS_AHEAD + 1) - MOST_DAYS_AHEAD }).set({ hour, minute, second });
  }

  /** A card is known by its place among the case's, since its number is random. */
  card = ({ look: { cards } }) =>
    (this.dice.oneIn(6) ? this.dice.pick(cards) : (this.dice.pick(cards.filter(({ works }) => works)) ?? cards[0]))
      .place;
  lastDocument = (account) => this.dice.recent(documentsOf(account)) ?? "NONE";
  newId = (prefix) => prefix + String(++this.serial).padStart(5, "0");
}
