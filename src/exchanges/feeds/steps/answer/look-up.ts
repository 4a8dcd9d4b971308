// Neither file need fit in memory: both are sorted by SSN and read side by side, and what is found is sorted back.
import { Cursor, sortedByKey, type Keyed } from "../../../../store/external-sort.js";
import type { StepRun } from "../step.js";
import type { Person } from "./person.js";
import type { Request } from "./request.js";

type Run = Pick<StepRun<unknown>, "accepted" | "records" | "spool">;

const lineKey = (line: number): string => String(line).padStart(12, "0");

/** Yields every request in file order, with its person. Reads all of `people` before it yields the first. */
export async function* lookUp(
  run: Run,
  people: AsyncIterable<Keyed[]>,
): AsyncGenerator<[Request, Person | undefined][]> {
  const found = await Cursor.on(sortedByKey(peopleAskedFor(run, people), () => run.spool()));
  for await (const requests of run.records()) {
    const pairs: [Request, Person | undefined][] = [];
    for (const request of requests) {
      const person = found.item?.[0] === lineKey(request.line) ? (JSON.parse(found.item[1]) as Person) : undefined;
      pairs.push([request as Request, person]);
      if (person && !found.step()) await found.fill();
    }
    yield pairs;
  }
}

/** People by the line of the request. */
async function* peopleAskedFor(run: Run, people: AsyncIterable<Keyed[]>): AsyncGenerator<Keyed[]> {
  const asked = await Cursor.on(sortedByKey(linesBySsn(run), () => run.spool()));
  for await (const batch of people) {
    let found: Keyed[] = [];
    for (const [ssn, person] of batch) {
      while (asked.item && asked.item[0] <= ssn) {
        if (asked.item[0] === ssn) found.push([asked.item[1], person]);
        if (asked.step()) continue;
        // Any number of requests may be about one person.
        yield found;
        found = [];
        await asked.fill();
      }
    }
    yield found;
  }
}

async function* linesBySsn(run: Run): AsyncGenerator<Keyed[]> {
  for await (const requests of run.accepted()) yield requests.map(({ row, line }) => [row.ssn ?? "", lineKey(line)]);
}
