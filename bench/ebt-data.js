import { ControlTotals } from "../dist/records/control-totals.js";
import { frame } from "../dist/records/fixed-width.js";
import { Layout } from "../dist/records/layout.js";
import { writeWhole } from "../dist/system/durable.js";

export const BENEFIT_CENTS = 2400;
export const caseNumber = (index) => String(100_000_000 + index);

function writeFile(path, format, batchId, count, detailOf) {
  const layout = Layout.builtIn(format);
  const header = {
    clientNumber: "4333",
    batchId,
    fileCreateDate: "20260302",
    fileCreateTime: "060000",
    batchSequenceNumber: 1,
  };
  const totals = new ControlTotals(layout);
  function* content() {
    const framing = { lineEnd: "lf", encoding: "ascii" };
    yield frame([layout.record("header").write(header)], framing);
    for (let start = 0; start < count; start += 1000) {
      const details = Array.from({ length: Math.min(1000, count - start) }, (_, offset) => detailOf(start + offset));
      for (const detail of details) totals.add("detail", detail);
      yield frame(
        details.map((detail) => layout.record("detail").write(detail)),
        framing,
      );
    }
    yield frame([layout.record("trailer").write(totals.trailerValues(header))], framing);
  }
  return writeWhole(path, content());
}

export function writeAccounts(path, count) {
  return writeFile(path, "ebt-account", "MSDLYA", count, (index) => ({
    actionCode: "01",
    caseNumber: caseNumber(index),
    primaryAlternateIndicator: "01",
    cardholderAccess: "01",
    ssn: String(900_000_000 + index),
    firstName: "PAT",
    lastName: `DOE${index}`,
    streetAddress1: `${index} LEVEE RD`,
    city: "NATCHEZ",
    state: "MS",
    zip: "391200000",
    countyCode: String(1 + (index % 82)).padStart(6, "0"),
    dateOfBirth: "19800101",
    caseWorkerId: "000100",
    cardIssuanceIndicator: "1",
    languageCode: "ENU",
  }));
}

/** One benefit for each case, old enough to be expunged. */
export function writeBenefits(path, count) {
  return writeFile(path, "ebt-benefit", "MSMONF", count, (index) => ({
    actionCode: "01",
    caseNumber: caseNumber(index),
    benefitType: "FS",
    benefitAmount: BENEFIT_CENTS,
    documentId: `B${String(index).padStart(8, "0")}`,
    benefitAvailableDate: "20250301",
    benefitMonth: "202503",
    countyCode: "000001",
  }));
}
