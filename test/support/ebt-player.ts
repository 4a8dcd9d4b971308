// Plays the steps of a history on a site, and records what the site answered and showed.
import { viewCase } from "../../dist/exchanges/ebt/case-view.js";
import { groupBy } from "../../dist/system/collections.js";
import { account, accountFile, benefit, benefitFile, STATE } from "./ebt-files.js";
import { dayOf, FIRST_DAY, JOBS } from "./ebt-history.js";
import { EbtSite, PROCESSOR, withCheckDigit } from "./ebt-site.js";

export const centsOf = (dollars) => Math.round(Number(dollars.replace(/[$,]/g, "")) * 100);
const dollarsOf = (cents) => (cents / 100).toFixed(2);

const BENEFIT_ACTIONS = { 1000: "01", 1002: "02", "0623": "03" };

const HOUSEHOLD = {
  event_id: "7",
  household_size: "3",
  first_name: "ELI",
  last_name: "FORD",
  street_address_1: "SHELTER 4",
  city: "GULFPORT",
  state: "MS",
  zip: "39501",
  county_code: "24",
  case_worker_id: "88",
};

/** Sends files and runs jobs. */
class Player {
  /** Each case's card numbers, in the order of their issue. */
  pans = new Map();
  /** What the jobs have made. */
  files = [];

  static async create(periods) {
    const player = new this();
    const at = FIRST_DAY.set({ minute: 30 }).toISO();
    player.ebt = await EbtSite.create({ at }, [{ ...STATE, ...periods }, PROCESSOR]);
    player.site = player.ebt.site;
    await player.ebt.processor({ event_id: HOUSEHOLD.event_id, event_status: "active" });
    return player;
  }

  async runJob({ at, job }) {
    const files = await this.site.at(at.toISO()).outputsOf(job);
    this.files.push(...files);
    return files;
  }

  /** Returns each row's findings. */
  async send({ at, file, rows }) {
    this.site.at(at.toISO());
    const { findings, rejected, records } = await this[file](rows, at);
    if (records !== rows.length) throw new Error(`The file was not read: ${JSON.stringify({ rejected, findings })}`);
    if (["accounts", "terminal"].includes(file)) this.noteNewCards();
    const firstLine = ["accounts", "benefits"].includes(file) ? 2 : 1;
    return rows.map((_, index) => findings.filter(({ line }) => line === index + firstLine));
  }

  noteNewCards() {
    for (const card of this.site.query("select case_number, pan from ebt_cards")) {
      const [known, pan] = [this.pans.get(card.case_number) ?? [], this.ebt.keyring.unseal(card.pan)];
      if (!known.includes(pan)) this.pans.set(card.case_number, [...known, pan]);
    }
  }

  panOf = ({ caseNumber, card = 0 }) => this.pans.get(caseNumber)[card];
  headerOf = (kind, at) => ({ header: { ...this.ebt.header(kind).header, date: dayOf(at) } });

  accounts(rows, at) {
    return this.site.send("mdhs", "inbound/a", accountFile(rows.map(account), this.headerOf("accounts", at)));
  }

  benefits(rows, at) {
    const records = rows.map(({ code, available = dayOf(at), ...row }) =>
      benefit({ document: "REPAY", ...row, action: BENEFIT_ACTIONS[code], available, month: available.slice(0, 6) }),
    );
    return this.site.send("mdhs", "inbound/b", benefitFile(records, this.headerOf("benefits", at)));
  }

  transactions(rows) {
    return this.ebt.processor(
      ...rows.map((row) => ({
        id: row.id,
        time: row.time.toISO(),
        code: row.code,
        amount: dollarsOf(row.cents),
        pan: this.panOf(row),
        original_id: row.original,
        document_id: row.document,
        available_date: row.available,
        fns_number: `012345${row.id.at(-1)}`,
      })),
    );
  }

  claims(rows) {
    const opening = (row) => ({
      reason: row.code === "0606" ? "ECH" : "ERT",
      amount: dollarsOf(row.cents),
      pan: this.panOf(row),
      original_id: row.original,
    });
    return this.ebt.processor(
      ...rows.map((row) => ({
        claim_id: row.id,
        time: row.time.toISO(),
        status: row.status,
        ...(row.status === "N" && opening(row)),
      })),
    );
  }

  cards(rows) {
    return this.ebt.processor(...rows.map((row) => ({ pan: this.panOf(row), card_status: row.status })));
  }

  async terminal([{ caseNumber }]) {
    const pan = withCheckDigit(`600000${caseNumber}`);
    await this.ebt.processor({ stock_pan: pan });
    return this.ebt.processor({ ...HOUSEHOLD, case_number: caseNumber, pan });
  }

  /** The jobs' files by name, without what is arbitrary: card numbers, ids that the hub assigns, and how long a step really took. */
  comparableFiles() {
    const cards = new Map(
      [...this.pans].flatMap(([caseNumber, pans]) =>
        pans.map((pan, place) => [pan, `${caseNumber}/${place}`.padEnd(16)]),
      ),
    );
    const ids = this.site.query("select id from files where partner = 'mdhs' and direction = 'in' order by position");
    const documents = this.site.query(
      "select document_id as id from ebt_ledger where document_id like 'ADM%' group by document_id order by min(position)",
    );
    const numbered = (rows) => rows.map(({ id }, place) => [id, `#${place}`.padEnd(id.length)]);
    const random = new Map([...cards, ...numbered(ids), ...numbered(documents)]);
    const pattern = new RegExp([...random.keys()].join("|"), "g");
    // Only the hub's own clock shows an hour's first twenty minutes in an activity record.
    const hubTime = /^(DT.{52})[01]\d{3}(?=.{179}$)/gm;
    return Object.fromEntries(
      this.files.map(({ name, text }) => [
        name,
        text.replace(pattern, (found) => random.get(found)).replace(hubTime, "$1MMSS"),
      ]),
    );
  }
}

/** Runs each job as soon as it is due, and takes the transactions of one instant in one file. */
export class PunctualPlayer extends Player {
  cutoff = FIRST_DAY.set({ hour: 14, minute: 30 });

  /** Returns the findings of all rows. */
  async replay(steps) {
    const findings = [];
    for (const together of groupBy(steps, ({ at }) => at.toMillis()).values()) {
      await this.runJobsUntil(together[0].at);
      if (together[0].file)
        findings.push(...(await this.send({ ...together[0], rows: together.flatMap(({ rows }) => rows) })));
    }
    return findings;
  }

  async runJobsUntil(until) {
    while (this.cutoff < until) {
      const at = this.cutoff;
      const isMidnight = at.hour === 0;
      const due = isMidnight ? [...JOBS.slice(0, at.day === 1 ? 3 : 2), "ebt-reports"] : JOBS.slice(3);
      for (const job of due) await this.runJob({ at, job });
      this.cutoff = isMidnight ? at.set({ hour: 14, minute: 30 }) : at.plus({ days: 1 }).startOf("day");
    }
  }
}

/** Reads each case before and after every step. */
export class WatchingPlayer extends Player {
  /** By number: the latest snapshot of a case, with its `events` and ledger `entries` so far. */
  cases = new Map();
  steps = [];

  /** Returns the files that a step made, and an event for each case that it was about or changed. */
  async play(step) {
    const { at, job, rows = [] } = step;
    const today = dayOf(at);
    this.steps.push(step);
    const looks = new Map();
    for (const caseNumber of job === "ebt-aging" ? this.cases.keys() : rows.map((row) => row.caseNumber)) {
      const known = this.cases.get(caseNumber);
      looks.set(caseNumber, known && (known.lookedAt === at ? known.look : await this.look(caseNumber, at)));
    }

    const files = job ? await this.runJob(step) : [];
    const findings = job ? [] : await this.send(step);
    const added = this.newEntries(today);

    const events = [];
    for (const caseNumber of new Set([...looks.keys(), ...added.keys()])) {
      const [after, entries] = [await this.look(caseNumber, at), added.get(caseNumber) ?? []];
      const account = this.cases.get(caseNumber) ?? { caseNumber, events: [], entries: [] };
      const index = rows.findIndex((row) => row.caseNumber === caseNumber);
      const reason = findings[index]?.find(({ severity }) => severity === "error")?.code;
      const isRepeat = !reason && findings[index]?.some(({ code }) => /DUPLICATE|REPEAT/.test(code));
      const event = {
        step: this.steps.length,
        // An arrival also ages cases that it has no row for.
        ...{
          at,
          today,
          job,
          file: index >= 0 ? step.file : undefined,
          row: rows[index] ?? {},
          findings: findings[index],
        },
        ...{ reason, isRepeat, posted: index >= 0 && !reason && !isRepeat },
        ...{ before: looks.get(caseNumber) ?? account.look ?? after, after, entries, account },
      };
      account.events.push(event);
      account.entries.push(...entries);
      this.cases.set(caseNumber, Object.assign(account, { look: after, lookedAt: at }));
      events.push(event);
    }
    return { files, events };
  }

  storedEntries = () => this.site.query("select * from ebt_ledger order by case_number, position");

  newEntries(today) {
    const byCase = groupBy(this.storedEntries(), (entry) => entry.case_number);
    const fresh = [...byCase].map(([caseNumber, entries]) => [
      caseNumber,
      entries.slice(this.cases.get(caseNumber)?.entries.length).map((entry) => ({ ...entry, postedOn: today })),
    ]);
    return new Map(fresh.filter(([, entries]) => entries.length > 0));
  }

  /** What `batchdock ebt case` shows, in cents. */
  async look(caseNumber, at) {
    const reader = { db: this.site.hub.db, keyring: this.ebt.keyring, now: at };
    const { summary, benefits, holds, cards, cardholders } = await viewCase(reader, "4333", caseNumber, true);
    const hasAccess = ({ indicator }) =>
      cardholders.find((holder) => holder.indicator === indicator).status === "access";
    return {
      isDormant: summary.status === "dormant",
      available: centsOf(summary.available),
      held: centsOf(summary.held),
      pending: centsOf(summary.pending),
      benefits: benefits.map(({ documentId, available, amount, balance, status }) => ({
        document: documentId,
        availableOn: available.replaceAll("-", ""),
        amount: centsOf(amount),
        balance: centsOf(balance),
        status,
      })),
      holds: holds.map(({ transaction, amount }) => ({ id: transaction, cents: centsOf(amount) })),
      cards: this.pans.get(caseNumber).map((pan, place) => {
        const card = cards.find((shown) => shown.pan === pan);
        return {
          place,
          status: card.status,
          works: ["active", "pending delivery"].includes(card.status) && hasAccess(card),
        };
      }),
    };
  }
}
