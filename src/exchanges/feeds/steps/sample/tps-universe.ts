// Checks that a TPS universe matches its control record, and then finds its records by number.
import type { Row } from "../../../../records/layout/record-layout.js";
import type { Entry } from "../../../../records/layout/write-records.js";
import { Refusal } from "../../../../system/errors.js";
import { plural } from "../../../../system/text.js";
import type { StepRun } from "../step.js";
import { controlMismatch, type Control } from "./control-record.js";

/** Returns the records in the order of `numbers`. */
export async function pullRecords(run: StepRun<unknown>, control: Control, numbers: number[]): Promise<Entry[]> {
  const keys = await checkUniverse(run, control);
  const places = new Map(numbers.map((number, place) => [keys[number - 1], place]));
  const pulled: Entry[] = [];
  let position = 0;
  for await (const batch of run.accepted()) {
    for (const { record, row } of batch) {
      const place = places.get(keyOf(row, ++position));
      if (place !== undefined) pulled[place] = { record, row };
    }
  }
  return pulled;
}

/** The National Office's program reads by sequence number. A site's own universe may have none. */
function keyOf(row: Row, position: number): number {
  return Number(row.sequenceNumber ?? position);
}

/** Returns the records' keys in ascending order. */
async function checkUniverse(run: StepRun<unknown>, control: Control): Promise<Float64Array> {
  const [type, count] = [control.text("transactionType"), Number(control.text("recordCount"))];
  const period = control.text("reviewDate") || control.text("reviewYear");
  const dateField = periodField(run, control);
  const keys: number[] = [];
  let misnumberedLine: number | undefined;
  let isOfPeriod = false;
  for await (const batch of run.records()) {
    for (const { line, row, accepted } of batch) {
      if (!accepted) throw invalidUniverse(line);
      const { transactionType = type } = row;
      if (transactionType !== type)
        throw controlMismatch(
          `The record is of transaction type ${transactionType}, and the control record of ${type}.`,
          line,
        );
      const key = keyOf(row, keys.length + 1);
      if (keys.push(key) !== key) misnumberedLine ??= line;
      isOfPeriod ||= !dateField || (row[dateField] ?? "").startsWith(period);
    }
  }
  if (keys.length !== count)
    throw controlMismatch(`The control record counts ${plural(count, "record")}, and the file has ${keys.length}.`);
  if (misnumberedLine) {
    const message = `The records are not numbered 1 to ${count} from the top, so they are counted in the order of their sequence numbers. Number them after sorting.`;
    await run.warn({ code: "SEQUENCE_NUMBERS", line: misnumberedLine, field: "sequenceNumber", message });
  }
  if (!isOfPeriod) {
    const message = `The control record is for ${period}, and no record's ${dateField ?? ""} is. Check that it was made for this file.`;
    await run.warn({ code: "OTHER_PERIOD", message });
  }
  return Float64Array.from(keys).sort();
}

/** The date that should agree with the period under review. A quarter's file is made later, so it has none. */
function periodField({ layout }: StepRun<unknown>, control: Control): string | undefined {
  const candidates = control.text("reviewDate") ? ["fileDate"] : ["determinationDate", "completedDate"];
  return candidates.find((name) => layout.mainRecord.find(name));
}

function invalidUniverse(line: number): Refusal {
  const message =
    "No sample is drawn while a record has an error, since leaving one out would change the sample. Fix each one, and send the whole file again.";
  return new Refusal("FAULTY_UNIVERSE", message, line);
}
