import { insertRows, isAmong } from "../../../store/bulk.js";
import { reserveNumbers } from "../../../store/counters.js";
import type { Db } from "../../../store/tables.js";
import { tablesOf, type StoredRequest } from "../tables.js";

const keyOf = (institution: string, id: string): string => JSON.stringify([institution, id]);

/** The requests that a batch of rows names: loaded together, changed in memory, and saved together. */
export class RequestBatch {
  private readonly requests = new Map<string, StoredRequest>();
  private readonly changed = new Set<StoredRequest>();
  private queued: StoredRequest[] = [];

  constructor(private readonly db: Db) {}

  async load(institutions: string[], ids: string[]): Promise<void> {
    const rows = await tablesOf(this.db)
      .selectFrom("e4641_requests")
      .selectAll()
      .where(isAmong("institution", [...new Set(institutions)]))
      .where(isAmong("request_id", ids))
      .execute();
    for (const row of rows)
      if (!this.find(row.institution, row.request_id)) this.requests.set(keyOf(row.institution, row.request_id), row);
  }

  find(institution: string, id: string): StoredRequest | undefined {
    return this.requests.get(keyOf(institution, id));
  }

  /** Adds or changes a request. One that is queued, for the first time or again, goes to the end of the queue. */
  put(request: StoredRequest, changes: Partial<StoredRequest>): void {
    this.requests.set(keyOf(request.institution, request.request_id), Object.assign(request, changes));
    this.changed.add(request);
    if (changes.state === "queued") this.queued.push(request);
  }

  async save(): Promise<void> {
    if (this.queued.length > 0) {
      let position = await reserveNumbers(this.db, "e4641-requests", this.queued.length);
      for (const request of this.queued) request.position = position++;
    }
    await insertRows(tablesOf(this.db), "e4641_requests", [...this.changed], ["institution", "request_id"]);
    this.changed.clear();
    this.queued = [];
  }
}
