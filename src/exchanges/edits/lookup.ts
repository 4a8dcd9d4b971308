import type { Partner } from "../../config/schema.js";
import { pageOf, positionIn, type Reader } from "../../contract/reader.js";
import { lastFour, maskedText } from "../../system/text.js";
import type { Facts, Lookup, LookupItem } from "../../contract/lookup.js";
import type { LogEntry } from "./logs/log-files.js";
import { applicationRecord, memberRecord } from "./records.js";
import { readable } from "./renewal-json.js";
import { tablesOf, type CaseRow, type StoredCase } from "./tables.js";

type Renewal = CaseRow & { name: string; received_at: string; batch_id: string | null };

/** Newest first. A refused case has no number, and appears only in its file's findings. */
function renewals(
  { db }: Reader,
  where: { partner?: Partner; submitter?: string; id?: string; state?: string; cursor?: string },
  limit?: number,
): Promise<Renewal[]> {
  const { partner, submitter, id, state, cursor } = where;
  let query = tablesOf(db)
    .selectFrom("edits_cases as renewal")
    .innerJoin("edits_batch_files as file", "file.position", "renewal.batch_file")
    .selectAll("renewal")
    .select(["file.name", "file.received_at", "file.batch_id"])
    .where("state", "in", state === "active" || state === "decided" ? [state] : ["active", "decided"]);
  if (partner?.role === "submitter") query = query.where("renewal.submitter", "=", partner.id);
  if (submitter) query = query.where("renewal.submitter", "=", submitter);
  if (id) query = query.where("case_number", "=", id.toUpperCase());
  if (cursor) query = query.where("renewal.position", "<", positionIn(cursor));
  if (limit) query = query.limit(limit);
  return query.orderBy("renewal.position", "desc").execute();
}

function itemOf({ submitter, case_number, state, name, received_at }: Renewal): LookupItem {
  return { owner: submitter, id: case_number, state, facts: { batchFile: name, received: received_at } };
}

export const lookup: Lookup = {
  async list(reader, { limit, owner, ...where }) {
    return pageOf(
      await renewals(reader, { ...where, submitter: owner?.toLowerCase() }, limit + 1),
      limit,
      (row) => row.position,
      itemOf,
    );
  },

  async view(reader, { partner, owner, id, reveal }) {
    const [latest, ...earlier] = await renewals(reader, { partner, submitter: owner, id });
    if (!latest) return undefined;
    const { db, keyring } = reader;
    const stored = latest.details.length > 0 ? (keyring.unseal(latest.details) as StoredCase) : undefined;
    const decisions = await tablesOf(db)
      .selectFrom("edits_decisions")
      .selectAll()
      .where("case_position", "=", latest.position)
      .orderBy("position")
      .execute();
    const row = stored?.application.row;
    const item = itemOf(latest);
    const freeText = (text = ""): string => (reveal ? text : maskedText(text));
    const reasonsOf = (details: Uint8Array): string => {
      const reasons =
        details.length > 0
          ? ((keyring.unseal(details) as LogEntry).children ?? []).filter(({ record }) => record === "reason")
          : [];
      return reasons.map(({ values }) => Object.values(values).map(freeText).join(" ").trim()).join("; ");
    };
    return {
      ...item,
      facts: {
        caseName: row ? freeText(row.caseName) : "Erased by retention",
        address: [...[row?.houseNumber, row?.streetName, row?.apartment, row?.city].map(freeText), row?.state, row?.zip]
          .filter(Boolean)
          .join(" "),
        applied: readable(applicationRecord.field("applicationDate"), row?.applicationDate ?? ""),
        renewalType: row?.renewalType ?? "",
        ...item.facts,
      },
      tables: {
        members: (stored?.members ?? []).map(({ row: member }): Facts => ({
          line: member.line,
          name: freeText(`${member.firstName} ${member.lastName}`),
          born: readable(memberRecord.field("birthDate"), member.birthDate ?? ""),
          ssn: reveal ? member.ssn : lastFour(member.ssn),
          onCase: member.onCase,
        })),
        images: (stored?.images ?? []).map(({ row: image }) => ({
          name: freeText(image.fileName),
          pages: image.pageCount,
        })),
        decisions: decisions.map(({ processed_at, decision, details }) => ({
          time: processed_at,
          decision,
          reasons: reasonsOf(details),
        })),
        earlierApplications: earlier.map((renewal) => ({ ...itemOf(renewal).facts, state: renewal.state })),
      },
      files: latest.batch_id ? [{ id: latest.batch_id, label: "Batch" }] : [],
    };
  },

  async outstanding({ db }, partner) {
    const active = tablesOf(db)
      .selectFrom("edits_cases")
      .select((eb) => eb.fn.countAll<number>().as("count"))
      .where("state", "=", "active");
    const { count } = await (
      partner.role === "submitter" ? active.where("submitter", "=", partner.id) : active
    ).executeTakeFirstOrThrow();
    return [{ state: "active", count }];
  },
};
