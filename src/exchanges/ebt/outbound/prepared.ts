// The records of files whose cut-off has passed, but that their job has not sent yet.
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { SelectQueryBuilder } from "kysely";
import type { DateTime } from "luxon";
import type { Commit } from "../../../contract/commit.js";
import { fromDbTime, toDbTime } from "../../../system/clock.js";
import { pagesBy } from "../../../store/bulk.js";
import { tablesOf, type EbtSchema } from "../books/tables.js";
import { ZONE } from "../settings.js";
import type { OutboundRecord } from "./batch-file.js";
import { filesOf, type StateFile } from "./files.js";

const PAGES_PER_QUERY = 10;

export class PreparedFiles {
  constructor(
    private readonly commit: Commit,
    private readonly client: string,
    private readonly job: string,
  ) {}

  async prepare(cutoff: DateTime): Promise<void> {
    const { commit, client, job } = this;
    for (const file of filesOf(job, cutoff)) {
      let page = 0;
      const store = (records: OutboundRecord[]): Promise<unknown> =>
        tablesOf(commit.db)
          .insertInto("ebt_prepared_records")
          .values({
            client,
            job,
            cutoff: toDbTime(cutoff),
            batch_id: file.batchId,
            page: ++page,
            records: commit.keyring.seal(deflateRawSync(JSON.stringify(records), { level: 1 }).toString("base64")),
          })
          .execute();
      for await (const records of file.records(commit, client, cutoff)) await store(records);
      // An empty file must be sent too.
      if (page === 0) await store([]);
    }
  }

  /** Oldest first. */
  async cutoffsUpTo(last: DateTime): Promise<DateTime[]> {
    const rows = await this.pages()
      .select("cutoff")
      .distinct()
      .where("cutoff", "<=", toDbTime(last))
      .orderBy("cutoff")
      .execute();
    return rows.map(({ cutoff }) => fromDbTime(cutoff, ZONE));
  }

  async *records({ batchId }: StateFile, cutoff: DateTime): AsyncGenerator<OutboundRecord[]> {
    const pages = this.pages()
      .select(["page", "records"])
      .where("cutoff", "=", toDbTime(cutoff))
      .where("batch_id", "=", batchId)
      .limit(PAGES_PER_QUERY);
    for await (const rows of pagesBy(pages, ["page"])) {
      for (const { records } of rows) {
        const packed = Buffer.from(this.commit.keyring.unseal(records) as string, "base64");
        yield JSON.parse(inflateRawSync(packed).toString()) as OutboundRecord[];
      }
    }
  }

  async remove(cutoff: DateTime): Promise<void> {
    await tablesOf(this.commit.db)
      .deleteFrom("ebt_prepared_records")
      .where((eb) => eb.and({ client: this.client, job: this.job, cutoff: toDbTime(cutoff) }))
      .execute();
  }

  private pages(): SelectQueryBuilder<EbtSchema, "ebt_prepared_records", object> {
    return tablesOf(this.commit.db)
      .selectFrom("ebt_prepared_records")
      .where("client", "=", this.client)
      .where("job", "=", this.job);
  }
}
