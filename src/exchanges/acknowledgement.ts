import { basename } from "node:path/posix";
import type { Commit } from "../contract/commit.js";
import { findingJson, rejectedOutcome, type Finding, type Outcome } from "../records/findings.js";
import type { Apply, Arrival } from "../contract/exchange.js";

type Batches<Item> = AsyncIterable<Item[]> | Iterable<Item[]>;

/** Output names include the arrival's id, so that two files with the same name get separate answers. None is hidden. */
export function stemOf({ id, name }: Pick<Arrival, "id" | "name">): string {
  return `${basename(name)
    .replace(/^\.|[^\w.-]/g, "_")
    .slice(0, 100)}.${id}`;
}

/** Answers a file with JSON that lists the rejected rows and why: this commit's findings, and any extra lists. */
export async function acknowledge(
  commit: Commit,
  arrival: Arrival,
  answer: { folder: string; outcome: Outcome; lists?: Record<string, Batches<unknown>>; more?: object },
): Promise<Outcome> {
  const { folder, outcome, lists, more } = answer;
  async function* findings(): AsyncGenerator<unknown[]> {
    for await (const batch of commit.reportedFindings()) yield batch.map(findingJson);
  }
  async function* content(): AsyncGenerator<Buffer> {
    const head = {
      version: 1,
      id: arrival.id,
      name: arrival.name,
      ...outcome,
      measures: undefined,
      preview: undefined,
      ...more,
    };
    yield Buffer.from(JSON.stringify(head).slice(0, -1));
    for (const [name, batches] of Object.entries({ ...lists, findings: findings() })) {
      yield Buffer.from(`,\n"${name}":[`);
      let separator = "\n";
      for await (const items of batches) {
        if (items.length === 0) continue;
        yield Buffer.from(separator + items.map((item) => JSON.stringify(item)).join(",\n"));
        separator = ",\n";
      }
      yield Buffer.from("]");
    }
    yield Buffer.from("}\n");
  }
  const name = `${stemOf(arrival)}.ack.json`;
  await commit.send({
    partner: arrival.partner,
    folder,
    name,
    format: "acknowledgement",
    content: content(),
    notice: null,
  });
  return outcome;
}

/** A handler's `refuse` for back-office files, which are acknowledged even if they could not be read at all. */
export function refuseWithAcknowledgement(folder: string): (arrival: Arrival, finding: Finding) => Apply {
  return (arrival, finding) => async (commit) => {
    await commit.report([finding]);
    return acknowledge(commit, arrival, { folder, outcome: rejectedOutcome(null) });
  };
}
