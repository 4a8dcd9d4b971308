import type { Commit } from "../../../contract/commit.js";
import { insertRows, isAmongOwned, KEYS_PER_QUERY, unplanned } from "../../../store/bulk.js";
import { counted, grouped } from "../../../system/text.js";
import { NO_SUBJECT, tablesOf } from "../tables.js";
import type { AssetRequest } from "./request.js";

/**
 * Counts the new requests that ask the same bank about the same person and range as an earlier one that is not
 * cancelled. Only the agency's own count: another may well ask the same, and that is not this one's to know.
 */
export class RepeatedRequests {
  count = 0;
  /** Those of this batch's subjects that have been asked about. */
  private asked = new Set<string>();

  private constructor(
    private readonly commit: Commit,
    private readonly agency: string,
  ) {}

  static async start(commit: Commit, agency: string): Promise<RepeatedRequests> {
    const repeats = new RepeatedRequests(commit, agency);
    await repeats.hashOlderRequests();
    return repeats;
  }

  subjectOf(institution: string, { customer, start, end }: AssetRequest): string {
    return this.commit.keyring.lookupHash(JSON.stringify(["e4641", institution, customer.ssn, start, end]));
  }

  /** The earlier batches must have been saved. */
  async load(subjects: string[]): Promise<void> {
    const db = tablesOf(this.commit.db);
    const rows = await db
      .selectFrom("e4641_requests")
      .select(["subject_hash", "state"])
      .distinct()
      .where(isAmongOwned(db, ["agency", this.agency], "subject_hash", subjects))
      .execute();
    this.asked = new Set(rows.flatMap((row) => (row.state === "cancelled" ? [] : (row.subject_hash ?? []))));
  }

  note(subject: string, { retransmit }: AssetRequest): void {
    if (this.asked.has(subject) && !retransmit) this.count++;
    this.asked.add(subject);
  }

  words(accepted: number): string | undefined {
    if (this.count === 0) return undefined;
    const share = `${grouped(this.count)} of ${counted(accepted, "request")} ${this.count === 1 ? "has" : "have"}`;
    return `${share} already been made of the same bank, for the same person and months`;
  }

  /** A migration has no key, so the requests from before the column get their hashes here, once. */
  private async hashOlderRequests(): Promise<void> {
    const { keyring } = this.commit;
    const db = tablesOf(this.commit.db);
    const unhashed = db
      .selectFrom("e4641_requests")
      .selectAll()
      .where("agency", "=", unplanned(this.agency))
      .where("subject_hash", "is", null)
      .limit(KEYS_PER_QUERY);
    for (let rows = await unhashed.execute(); rows.length > 0; rows = await unhashed.execute()) {
      for (const row of rows) {
        const request = row.details.length > 0 ? (keyring.unseal(row.details) as AssetRequest) : undefined;
        row.subject_hash = request ? this.subjectOf(row.institution, request) : NO_SUBJECT;
      }
      await insertRows(db, "e4641_requests", rows, ["institution", "request_id"]);
    }
  }
}
