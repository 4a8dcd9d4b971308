import assert from "node:assert";
import { writeBenefits } from "../ebt-data.js";
import { atBothSizes, BATCHDOCK, inFolder, printRatio, sideBySide, timeCommand } from "../measure.js";

export function validateBenefits() {
  return atBothSizes(1_000_000, (records) =>
    inFolder(async (path) => {
      await writeBenefits(path("benefits"), records);
      const [ours, peer] = await sideBySide([
        async () => {
          const timed = await timeCommand([...BATCHDOCK, "validate", path("benefits"), "--json"]);
          assert.deepEqual(JSON.parse(timed.output).counts, { records, accepted: records, rejected: 0 });
          return timed;
        },
        async () => {
          const timed = await timeCommand(["mawk", "-f", "bench/peers/benefits.awk", path("benefits")]);
          assert.equal(timed.output, `${records} 0\n`);
          return timed;
        },
      ]);
      printRatio(`${records} benefit records`, ours, { mawk: peer });
      return { validate: ours.seconds };
    }),
  );
}
