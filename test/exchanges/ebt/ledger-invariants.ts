// What must be true of a case after every step. Each takes an event: the `row` that was sent or the `job` that ran,
// whether it `posted`, the case `before` and `after`, the ledger `entries` that it added, and the whole `account` so far.
// An invariant gives false where the event has no bearing on it, so that the test can tell one that never applied.
import assert from "node:assert/strict";
import { DateTime } from "luxon";
import { dayOf, HOLDS, PURCHASES, RETURNS } from "../../support/ebt-history.js";

/** The specification's table of effects on the liability. */
export const CREDITS = ["0606", "0609", "0620", "0624", "0638", "1000", "1001"];
export const DEBITS = ["0601", "0610", "0616", "0617", "0619", "0621", "0623", "0625", "1002", "1003"];
const FUNDINGS = ["1000", "1001"];

export const sum = (items, valueOf) => items.reduce((total, item) => total + valueOf(item), 0);
const changeOf = (entries) => sum(entries, ({ change }) => change);
const daysBefore = (day, days) => dayOf(DateTime.fromISO(day, { zone: "utc" }).minus({ days }));
const benefitOf = ({ benefits }, document) => benefits.find((benefit) => benefit.document === document);

const isAutomatic = (entry) => entry.code === "0617" && entry.transaction_id === null;
const ownEntries = ({ entries }) => entries.filter((entry) => !isAutomatic(entry));
const postedOf = ({ events }, codes) => events.filter(({ posted, row }) => posted && codes.includes(row.code));
const postedWithId = ({ events }, id) => events.find(({ posted, row }) => posted && row.id === id);
const isNew = (event) =>
  event.file === "transactions" && (postedWithId(event.account, event.row.id) ?? event) === event;

// A row has two days, its own and that of its arrival. Each invariant takes the one that asks less of the ledger.
const daysOf = ({ row, today }) => [row.time ? dayOf(row.time) : today, today].sort();
const earlierDay = (event) => daysOf(event)[0];
const laterDay = (event) => daysOf(event)[1];

const creditsTo = ({ events }, document) =>
  events.filter(({ entries }) => entries.some((entry) => entry.document_id === document && entry.change > 0));

function isIdleSince(account, { document, availableOn }, day) {
  const uses = [...creditsTo(account, document), ...postedOf(account, PURCHASES)];
  return [availableOn, ...uses.map(laterDay)].every((used) => used <= day);
}

/** All that may not have expired by the start of a day. */
const holdsAround = (account, day, holdDays) =>
  postedOf(account, HOLDS).filter((hold) => laterDay(hold) >= daysBefore(day, holdDays));

/** What has been done against a transaction, less what was in turn done against that. */
function netAgainst(account, id, codes = [...CREDITS, ...DEBITS]) {
  const naming = postedOf(account, codes).filter(({ row }) => row.original === id);
  return sum(
    naming,
    (event) => changeOf(ownEntries(event)) + (event.row.status ? 0 : netAgainst(account, event.row.id)),
  );
}

export const SAFETY = {
  undoingNeverPassesTheOriginal({ account, row, posted }) {
    if (!posted || !row.original) return false;
    for (const original of postedOf(account, [...PURCHASES, ...RETURNS])) {
      const { id, cents } = original.row;
      for (const undone of [netAgainst(account, id, CREDITS), netAgainst(account, id, DEBITS)])
        assert(Math.abs(undone) <= cents, `${undone} has been posted against ${id}, which was for ${cents}`);
    }
  },

  aHoldEndsOnceAndPaysNoMoreThanItHeld({ account, row, posted, after }) {
    const hold = posted && postedWithId(account, row.original)?.row;
    if (!HOLDS.includes(hold?.code)) return false;
    assert(row.cents <= hold.cents, "more was settled than was held");
    assert.equal(account.events.filter((event) => event.posted && event.row.original === hold.id).length, 1);
    assert(!after.holds.some(({ id }) => id === hold.id), "the hold is still open");
    assert.notEqual(row.code, "1004", "the expiry of a return's voucher ended a purchase's");
  },

  pendingMoneyIsUntouched({ after, today }) {
    const pending = after.benefits.filter(({ availableOn, status }) => availableOn > today && status !== "cancelled");
    if (pending.length === 0) return false;
    for (const { document, amount, balance } of pending) assert.equal(balance, amount, `${document} is pending`);
  },

  aPurchaseTakesOnlyWhatWasAvailableAtItsTime(event) {
    if (!event.posted || event.row.code !== "0601") return false;
    const funded = postedOf(event.account, FUNDINGS).map(({ row }) => row);
    for (const { document_id } of ownEntries(event)) {
      const { available = "" } = funded.find(({ document }) => document === document_id) ?? {};
      assert(available <= earlierDay(event), `${document_id} was pending`);
    }
  },

  availableIsWhatIsNotHeldAndNeverNegative({ after, today }) {
    const money = sum(after.benefits, ({ availableOn, balance }) => (availableOn <= today ? balance : 0));
    assert.equal(
      after.held,
      sum(after.holds, ({ cents }) => cents),
      "held is not the sum of the holds",
    );
    assert.equal(after.available, money - after.held);
    assert(after.available >= 0, `available is ${after.available}`);
  },

  aRowThatNamesADocumentTouchesNoOther(event) {
    if (!event.posted || !event.row.document) return false;
    assert.deepEqual(
      ownEntries(event).map((entry) => entry.document_id),
      [event.row.document],
    );
  },

  /** An expungement by hand is the state's own decision, and has no period. */
  nothingIsExpungedWithinThePeriod({ account, entries, after }, { expungementDays }) {
    if (!entries.some(isAutomatic)) return false;
    for (const entry of entries.filter(isAutomatic)) {
      const since = daysBefore(entry.logged_at.slice(0, 8), expungementDays);
      const earlier = { events: account.events.slice(0, -1) };
      const days = [
        benefitOf(after, entry.document_id).availableOn,
        ...creditsTo(earlier, entry.document_id).map(({ today }) => today),
        ...postedOf(earlier, PURCHASES).map(earlierDay),
      ];
      for (const day of days) assert(day <= since, `${entry.document_id} was loaded, credited or in use on ${day}`);
    }
  },

  aHoldLastsItsPeriod(event, { holdDays }) {
    const { account, after, today } = event;
    const isEnded = (id) => account.events.some(({ posted, row }) => posted && row.original === id);
    const young = postedOf(account, HOLDS).filter(
      (hold) => earlierDay(hold) > daysBefore(today, holdDays) && !isEnded(hold.row.id),
    );
    if (young.length === 0) return false;
    for (const { row } of young)
      assert(
        after.holds.some(({ id }) => id === row.id),
        `${row.id} has gone`,
      );
  },

  eachBalanceIsTheSumOfItsEntries({ account, after }) {
    const balances = Object.fromEntries(after.benefits.map(({ document }) => [document, 0]));
    for (const { document_id, change, balance_after } of account.entries) {
      assert.equal(balance_after, (balances[document_id] += change));
      assert(balance_after >= 0, `${document_id} is overdrawn`);
    }
    for (const { document, balance } of after.benefits) assert.equal(balance, balances[document], document);
  },

  aPostedRowMovesItsAmountTheWayOfItsCode(event) {
    const { code, cents, status = "A" } = event.row;
    if (!event.posted) return false;
    const sign = status === "A" ? CREDITS.includes(code) - DEBITS.includes(code) : 0;
    const entries = ownEntries(event);
    assert.equal(entries.length > 0, sign !== 0);
    for (const entry of entries) assert.deepEqual([entry.code, Math.sign(entry.change)], [code, sign]);
    // A void or cancel is sent without an amount, and takes what there is.
    if (cents > 1) assert.equal(changeOf(entries), sign * cents);
  },

  aDeclinedRowChangesNothing(event) {
    if (event.posted || !event.findings) return false;
    assert.deepEqual(ownEntries(event), []);
    // The first file after downtime also brings the missed nights' aging.
    if (event.entries.length > 0) return;
    assert.deepEqual(event.after, { ...event.before, isDormant: event.before.isDormant || event.after.isDormant });
  },

  anIdPostsOnce(event) {
    if (event.file !== "transactions" || isNew(event)) return false;
    const isSameRow = postedWithId(event.account, event.row.id).row.cents === event.row.cents;
    assert(isSameRow ? event.isRepeat : event.reason, "a repeat is a warning, and another row is declined");
  },

  aDeadCardBuysNothing(event) {
    const { row, before } = event;
    if (!isNew(event) || !["0601", ...HOLDS].includes(row.code)) return false;
    // A replaced card may have worked at the row's own time.
    const { works, status } = before.cards[row.card];
    if (works || status === "replaced") return false;
    assert(!event.posted, `the card is ${status}, or has no access`);
  },
};

export const LIVENESS = {
  aGoodCardBuysWhatItPlainlyCanAfford(event, { holdDays }) {
    const { row, before, today } = event;
    if (!isNew(event) || !["0601", ...HOLDS].includes(row.code) || !before.cards[row.card].works) return false;
    // A card that is being replaced may have ended by a later time.
    if (dayOf(row.time) > today) return false;
    const money = sum(before.benefits, ({ availableOn, balance }) => (availableOn <= dayOf(row.time) ? balance : 0));
    const isEarlier = (hold) => hold !== event && Math.min(hold.row.time, hold.at) <= row.time;
    const held = sum(holdsAround(event.account, dayOf(row.time), holdDays).filter(isEarlier), (hold) => hold.row.cents);
    const expunged = -changeOf(event.entries.filter(isAutomatic));
    if (row.cents > Math.min(money - held, before.available) - expunged) return false;
    assert(event.posted, `declined with ${event.reason}`);
  },

  aCreditCanBeSpentAtOnce(event) {
    const { row, before, after } = event;
    if (!event.posted || FUNDINGS.includes(row.code) || changeOf(ownEntries(event)) <= 0) return false;
    assert.equal(after.available, before.available + changeOf(event.entries));
  },

  anUntouchedPurchaseCanBeVoided(event) {
    const { account, row } = event;
    if (!isNew(event) || row.code !== "0620" || !postedWithId(account, row.original)) return false;
    if (account.events.some((other) => other !== event && other.posted && other.row.original === row.original))
      return false;
    assert.equal(changeOf(ownEntries(event)), postedWithId(account, row.original).row.cents, event.reason);
  },

  aNewBenefitIsLoadedAsSent(event) {
    const { file, row, before, after } = event;
    if (!FUNDINGS.includes(row.code) || (file === "transactions" && !isNew(event))) return false;
    if (row.document === "NONE" || benefitOf(before, row.document)) return false;
    const { availableOn, balance } = benefitOf(after, row.document) ?? {};
    assert.deepEqual([availableOn, balance], [row.available, row.cents], event.reason);
  },

  theStateCanCancelAPendingBenefit({ file, row, before, after, today, reason }) {
    const benefit = benefitOf(before, row.document);
    if (file !== "benefits" || row.code !== "1002" || !(benefit?.availableOn > today) || benefit.status === "cancelled")
      return false;
    assert.equal(reason, undefined);
    assert.equal(benefitOf(after, row.document).balance, 0);
  },

  aForgottenHoldExpires({ account, after, today }, { holdDays }) {
    const old = postedOf(account, HOLDS).filter((hold) => laterDay(hold) < daysBefore(today, holdDays));
    if (old.length === 0) return false;
    for (const { row } of old) assert(!after.holds.some(({ id }) => id === row.id), `${row.id} is still held`);
  },

  idleMoneyIsExpunged({ job, account, after, today }, { expungementDays, holdDays }) {
    const since = daysBefore(today, expungementDays);
    const idle = after.benefits.filter((benefit) => isIdleSince(account, benefit, since));
    if (job !== "ebt-aging" || idle.length === 0) return false;
    // A voucher that was open at midnight had been promised its money.
    const promised = sum(holdsAround(account, today, holdDays), ({ row }) => row.cents);
    assert(sum(idle, ({ balance }) => balance) <= promised, `money has been idle since ${since}`);
  },

  anIdleAccountIsDormant({ job, account, after, today }, { dormancyDays }) {
    const since = daysBefore(today, dormancyDays);
    const isIdle = (benefit) => benefit.balance > 0 && isIdleSince(account, benefit, since);
    if (job !== "ebt-aging" || !after.benefits.some(isIdle)) return false;
    assert(after.isDormant, `it has been idle since ${since}`);
  },
};
