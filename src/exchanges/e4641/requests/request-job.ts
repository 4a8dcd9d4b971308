import type { Partner } from "../../../config/schema.js";
import type { Commit } from "../../../contract/commit.js";
import { xmlDocument } from "../../../records/xml/writer.js";
import { toDbTime } from "../../../system/clock.js";
import { KEYS_PER_QUERY, pagesBy } from "../../../store/bulk.js";
import { nextSequenceNumber } from "../../../store/counters.js";
import { chunksOf, groupBy } from "../../../system/collections.js";
import { requestFileNotice } from "../mail.js";
import { writeRequest } from "./request-xml.js";
import { submittedOn, type AssetRequest } from "./request.js";
import { firstDayOf, siteSettingsOf, ZONE } from "../settings.js";
import { tablesOf } from "../tables.js";
import { setProblems, type NewProblem } from "../../../contract/problems.js";

const STRANDED = "e4641-stranded/";

interface WrittenRequest {
  id: string;
  agency: string;
  xml: string;
}

/** Writes each institution's request file, or several where one would pass the size limit. */
export async function sendQueuedRequests(commit: Commit): Promise<void> {
  const queued = tablesOf(commit.db).selectFrom("e4641_requests").where("state", "=", "queued");
  const stranded: NewProblem[] = [];
  for (const { institution: id } of await queued.select("institution").distinct().orderBy("institution").execute()) {
    const institution = commit.config.partners.get(id);
    if (!institution) {
      stranded.push(strandedRequests(id));
      continue;
    }
    if (commit.now.setZone(ZONE).toFormat("yyyy-MM-dd") < (firstDayOf(institution) ?? "")) continue;
    const room = plaintextRoom(commit, institution);
    const page = queued.selectAll().where("institution", "=", id).limit(KEYS_PER_QUERY);
    let file: WrittenRequest[] = [];
    let size = 0;
    for await (const rows of pagesBy(page, ["position"])) {
      for (const row of rows) {
        const request = commit.keyring.unseal(row.details) as AssetRequest;
        const xml = writeRequest(request, submittedOn(request, row.queued_at));
        if (file.length > 0 && size + Buffer.byteLength(xml) > room) {
          await sendRequestFile(commit, institution, file);
          [file, size] = [[], 0];
        }
        file.push({ id: row.request_id, agency: row.agency, xml });
        size += Buffer.byteLength(xml);
      }
    }
    await sendRequestFile(commit, institution, file);
  }
  await setProblems(commit, STRANDED, stranded, "No request waits for a missing institution.");
}

function strandedRequests(institution: string): NewProblem {
  return {
    key: STRANDED + institution,
    kind: "undelivered",
    severity: "warning",
    partner: institution,
    subject: `requests for ${institution} cannot be sent`,
    summary: `Requests for ${institution} cannot be sent`,
    cause: `Requests are queued for ${institution}, which is no longer in the configuration. They stay queued.`,
    nextStep: "Add the institution again, or cancel its requests. Then run: batchdock run e4641-requests",
  };
}

/** The limit is on the file that the bank fetches, so this leaves room for the root element, encryption and armor. */
function plaintextRoom({ config }: Commit, institution: Partner): number {
  return siteSettingsOf(config).requestFileBytes * (institution.pgpArmor ? 0.72 : 0.99) - 2048;
}

/** Returns the id of the bank's file. */
export async function sendRequestFile(
  commit: Commit,
  institution: Partner,
  requests: WrittenRequest[],
): Promise<string> {
  const now = commit.now.setZone(ZONE);
  const name = `SSA-${await nextSequenceNumber(commit.db, "e4641-batches")}_${now.toFormat("yyyyMMddHHmmssSSS")}`;
  const fileOf = (
    some: WrittenRequest[],
  ): { folder: string; format: string; records: number; content: AsyncGenerator<Buffer> } => {
    const root = { name: "AVSRequests", attributes: { count: some.length, created: now.toFormat("yyyyMMddHHmmss") } };
    const content = xmlDocument(root, [some.map(({ xml }) => xml).join("")]);
    return { folder: "requests", format: "e4641-request", records: some.length, content };
  };

  const fileId = await commit.send({
    partner: institution,
    name,
    ...fileOf(requests),
    notice: requestFileNotice(name),
  });
  for (const chunk of chunksOf(requests, KEYS_PER_QUERY)) {
    await tablesOf(commit.db)
      .updateTable("e4641_requests")
      .set((eb) => ({
        state: "sent",
        sent_at: toDbTime(now),
        request_file_id: fileId,
        first_sent_at: eb.fn.coalesce("first_sent_at", eb.val(toDbTime(now))),
        times_sent: eb("times_sent", "+", 1),
      }))
      .where("institution", "=", institution.id)
      .where(
        "request_id",
        "in",
        chunk.map(({ id }) => id),
      )
      .execute();
  }
  for (const [agencyId, own] of groupBy(requests, ({ agency }) => agency)) {
    const agency = commit.config.partners.get(agencyId);
    if (agency) await commit.send({ partner: agency, name: `${name}_${institution.id}.xml`, ...fileOf(own) });
  }
  return fileId;
}
