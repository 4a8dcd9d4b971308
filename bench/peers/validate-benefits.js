import assert from "node:assert";
import { writeBenefits } from "../ebt-data.js";
import { atBothSizes, BATCHDOCK, inFolder, printRatio, sideBySide, timeCommand } from "../measure.js";

/** Planted in every 10,000 records, so that a check that is left out shows. */
const PLANTED_ERRORS = [
  { benefitAmount: 0 },
  { benefitType: "XX" },
  { benefitAvailableDate: "20250230" },
  { benefitMonth: "202513" },
  { documentId: "" },
  { caseNumber: "" },
];

const FINDING_PLANTED_ERRORS = ["sh", "-c", '"$@"; test $? = 1', "sh"];

export function validateBenefits() {
  return atBothSizes(1_000_000, (records) =>
    inFolder(async (path) => {
      await writeBenefits(path("benefits"), records, { changesAt: (index) => PLANTED_ERRORS[index % 10_000] });
      const rejected = Array.from({ length: records }, (_, index) => PLANTED_ERRORS[index % 10_000]).filter(
        Boolean,
      ).length;
      const [ours, peer] = await sideBySide([
        async () => {
          const timed = await timeCommand([
            ...FINDING_PLANTED_ERRORS,
            ...BATCHDOCK,
            "validate",
            path("benefits"),
            "--json",
          ]);
          assert.deepEqual(JSON.parse(timed.output).counts, { records, accepted: records - rejected, rejected });
          return timed;
        },
        async () => {
          const timed = await timeCommand(["mawk", "-f", "bench/peers/benefits.awk", path("benefits")]);
          assert.equal(timed.output, `${records} ${rejected}\n`);
          return timed;
        },
      ]);
      printRatio(`${records} benefit records`, ours, { mawk: peer });
      return { validate: ours.seconds };
    }),
  );
}
