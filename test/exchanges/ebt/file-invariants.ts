// What must be true of the state's files. Each takes the `files` made so far and the `cases`. Positions are the specification's.
import assert from "node:assert/strict";
import { groupBy } from "../../../dist/system/collections.js";
import { cut, linesOf } from "../../support/ebt-files.js";
import { centsOf } from "../../support/ebt-player.js";
import { activityOf, detailsOf } from "../../support/ebt-site.js";
import { sum } from "./ledger-invariants.js";

const named = (files, batchId) => files.filter(({ name }) => name.startsWith(`${batchId}_`));
const dayOfFile = (file) => cut(file.text, 13, 20);
const figure = (line, first, last) => Number(cut(line, first, last));
const all = (cases, list) => [...cases.values()].flatMap((account) => account[list]);
const sideOf = (records, side) => sum(records, ({ direction, completed }) => (direction === side ? completed : 0));

/** Equal but for their order. A failure shows only what one side lacks. */
function assertSame(lists) {
  const [[firstName, first], [secondName, second]] = Object.entries(lists);
  const left = first.map((fields) => fields.join(" "));
  const extra = second
    .map((fields) => fields.join(" "))
    .filter((text) => !left.includes(text) || !left.splice(left.indexOf(text), 1));
  assert(
    left.length + extra.length === 0,
    `only in ${firstName}: ${left.join("; ")}\nonly in ${secondName}: ${extra.join("; ")}`,
  );
}

const expungedInAging = (files) =>
  named(files, "MSAGE")
    .flatMap(detailsOf)
    .filter((line) => cut(line, 3, 4) === "03")
    .map((line) => [cut(line, 9, 20).trim(), cut(line, 36, 44).trim(), figure(line, 29, 35)]);

/** These hold for each file from the moment that it is made, whatever comes later. */
export const EVERY_FILE = {
  anActivityFileHoldsTheEntriesOfItsDay({ files, cases }) {
    const byDay = groupBy(all(cases, "entries"), (entry) => entry.settles_on);
    for (const file of named(files, "MSACTV")) {
      assertSame({
        [file.name]: detailsOf(file)
          .map(activityOf)
          .map((record) => [
            record.caseNumber,
            record.document,
            record.code,
            record.direction,
            record.completed,
            record.remaining,
          ]),
        "the ledger": (byDay.get(dayOfFile(file)) ?? []).map((entry) => [
          entry.case_number,
          entry.document_id,
          entry.code,
          entry.change > 0 ? "C" : "D",
          Math.abs(entry.change),
          entry.balance_after,
        ]),
      });
    }
  },

  trailersAddUp({ files }) {
    for (const file of named(files, "MSACTV")) {
      const [records, trailer] = [detailsOf(file).map(activityOf), linesOf(file).at(-1)];
      assert.deepEqual(
        [figure(trailer, 9, 17), figure(trailer, 18, 27), figure(trailer, 28, 37)],
        [records.length, sideOf(records, "C"), sideOf(records, "D")],
        file.name,
      );
    }
    for (const file of named(files, "MSAGE")) {
      const [expunged, trailer] = [expungedInAging([file]), linesOf(file).at(-1)];
      assert.deepEqual(
        [figure(trailer, 9, 14), figure(trailer, 27, 32), figure(trailer, 33, 42)],
        [detailsOf(file).length, expunged.length, sum(expunged, ([, , cents]) => cents)],
        file.name,
      );
    }
  },
};

/** These hold once every job has caught up. */
export const AT_THE_END = {
  eachExpungementIsInBothFiles({ files }) {
    const activity = named(files, "MSACTV").flatMap(detailsOf).map(activityOf);
    assertSame({
      "the Aging files": expungedInAging(files),
      "the Activity files": activity
        .filter(({ code }) => code === "0617")
        .map(({ caseNumber, document, completed }) => [caseNumber, document, completed]),
    });
  },

  theActivityFilesNeverOverdrawABenefit({ files }) {
    const balances = new Map();
    for (const file of named(files, "MSACTV")) {
      for (const [document, records] of groupBy(detailsOf(file).map(activityOf), (record) => record.document)) {
        balances.set(document, (balances.get(document) ?? 0) + sideOf(records, "C") - sideOf(records, "D"));
        assert(
          balances.get(document) >= 0,
          `${file.name} leaves ${document} of ${records[0].caseNumber} at ${balances.get(document)}`,
        );
      }
    }
  },

  openingPlusCreditsLessDebitsIsClosing({ files, cases }) {
    const reported = (file) =>
      ["Opening liability", "Credits", "Debits", "Closing liability"].map((label) =>
        centsOf(new RegExp(`${label} +(\\S+)`).exec(file.text)[1]),
      );
    const recordsWhere = (test) =>
      named(files, "MSACTV")
        .filter((file) => test(dayOfFile(file)))
        .flatMap(detailsOf)
        .map(activityOf);
    const liabilityOf = (records) => sideOf(records, "C") - sideOf(records, "D");
    let opening = 0;
    for (const file of named(files, "MSRPTS")) {
      const records = recordsWhere((day) => day === dayOfFile(file));
      const closing = opening + liabilityOf(records);
      assert.deepEqual(reported(file), [opening, sideOf(records, "C"), sideOf(records, "D"), closing], file.name);
      opening = closing;
    }
    assert.equal(
      opening,
      sum(
        [...cases.values()].flatMap(({ look }) => look.benefits),
        ({ balance }) => balance,
      ),
    );
    for (const file of named(files, "MSRPTM"))
      assert.equal(reported(file)[3], liabilityOf(recordsWhere((day) => day < dayOfFile(file))), file.name);
  },

  eachStepOfAClaimIsReportedOnce({ files, cases }) {
    const steps = all(cases, "events").filter(({ file, posted }) => file === "claims" && posted);
    assertSame({
      "the Adjustment files": named(files, "MSADJA")
        .flatMap(detailsOf)
        .map((line) => [cut(line, 3, 14).trim(), cut(line, 149, 149), figure(line, 131, 137)]),
      "the acknowledgements": steps.map(({ row }) => [row.caseNumber, row.status, row.cents]),
    });
  },

  entriesNeverChange({ cases, storedEntries }) {
    const asFirstSeen = [...cases.keys()].sort().flatMap((caseNumber) => cases.get(caseNumber).entries);
    assert.deepEqual(
      storedEntries().map((entry, index) => ({ ...entry, postedOn: asFirstSeen[index]?.postedOn })),
      asFirstSeen,
    );
  },
};
