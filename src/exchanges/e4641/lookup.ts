import type { SelectQueryBuilder } from "kysely";
import type { Config, Partner } from "../../config/schema.js";
import { pageOf, positionIn, type Reader } from "../../contract/reader.js";
import type { Lookup, LookupItem } from "../../contract/lookup.js";
import { ignoredResponses } from "./lifecycle/ignored-responses.js";
import { dueDayOf, isOverdue, overdueIfSentBefore } from "./lifecycle/overdue.js";
import { viewRequest } from "./lifecycle/request-views.js";
import { REQUEST_STATES } from "./states.js";
import { tablesOf, TEST_AGENCY, type AllTables, type StoredRequest } from "./tables.js";
import { undeliveredAmong } from "./lifecycle/undelivered.js";

type Requests = SelectQueryBuilder<AllTables, "e4641_requests", object>;

/** A bank cannot see a request until it has been sent. */
function visibleTo({ db }: Reader, partner: Partner | undefined): Requests {
  const all = tablesOf(db).selectFrom("e4641_requests");
  if (!partner) return all;
  return partner.role === "agency"
    ? all.where("agency", "=", partner.id)
    : all.where("institution", "=", partner.id).where("first_sent_at", "is not", null);
}

function inState(requests: Requests, state: string | undefined, { config, now }: Reader): Requests {
  const open = requests.where("state", "in", ["queued", "sent"]);
  if (state === "open") return open;
  if (state === "overdue") return open.where("first_sent_at", "<", overdueIfSentBefore(config, now));
  const stored = REQUEST_STATES.find((known) => known === state);
  return stored ? requests.where("state", "=", stored) : requests;
}

const month = (ccyymm: string): string => `${ccyymm.slice(0, 4)}-${ccyymm.slice(4)}`;

function itemOf(row: StoredRequest, sentBefore: string, config: Config, isUndelivered: boolean): LookupItem {
  return {
    owner: row.institution,
    id: row.request_id,
    state: isOverdue(row, sentBefore) ? "overdue" : row.state,
    undelivered: isUndelivered || undefined,
    facts: {
      agency: row.agency,
      months: `${month(row.start_month)} to ${month(row.end_month)}`,
      sent: row.first_sent_at ?? "",
      due: dueDayOf(row, config) ?? "",
      responded: row.responded_at ?? "",
    },
  };
}

export const lookup: Lookup = {
  async list(reader, { partner, owner, id, state, cursor, limit }) {
    let query = inState(visibleTo(reader, partner), state, reader);
    if (owner) query = query.where("institution", "=", owner.toLowerCase());
    if (id) query = query.where("request_id", "in", [id, id.toUpperCase(), id.toLowerCase()]);
    if (cursor) query = query.where("position", "<", positionIn(cursor));
    const rows = await query
      .selectAll()
      .orderBy("position", "desc")
      .limit(limit + 1)
      .execute();
    const sentBefore = overdueIfSentBefore(reader.config, reader.now);
    const isUndelivered = await undeliveredAmong(reader.db, rows);
    return pageOf(
      rows,
      limit,
      (row) => row.position,
      (row) => itemOf(row, sentBefore, reader.config, isUndelivered(row)),
    );
  },

  async view(reader, { partner, owner, id, reveal }) {
    const row = await visibleTo(reader, partner)
      .selectAll()
      .where("institution", "=", owner)
      .where("request_id", "=", id)
      .executeTakeFirst();
    if (!row) return undefined;
    const { request, response, exceptions, undelivered } = await viewRequest(reader, row, reveal);
    const item = itemOf(row, overdueIfSentBefore(reader.config, reader.now), reader.config, undelivered);
    const ignored = await ignoredResponses(reader.db, row, partner);
    const { firstName, middleName, lastName, ssn = "", address, city, state, zip } = request?.customer ?? {};
    const joined = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(" ");
    const accounts = response?.accounts ?? [];
    return {
      ...item,
      warning:
        ignored.length > 0 && item.facts.due
          ? "A response to this request was ignored, so the request is still open. The reasons are below."
          : undefined,
      facts: {
        customer: request ? joined(firstName, middleName, lastName) : "Erased by retention",
        ssn,
        address: joined(address, city, state, zip),
        ...item.facts,
        agencyRemarks: request?.remarks ?? "",
        outcome: response?.outcome ?? "",
        reason: response?.reason ?? response?.code ?? "",
        bankRemarks: response?.remarks ?? "",
      },
      tables: {
        ignoredResponses: ignored,
        accounts: accounts.map((account) => ({
          number: account.accountNumber,
          type: joined(account.accountType, account.accountTypeText ?? ""),
          joint: account.joint ?? "",
          owners: account.owners.map(({ first, last }) => joined(first, last)).join("; "),
        })),
        balances: accounts.flatMap(({ accountNumber: account, balances }) =>
          balances.map(({ date, balance, interest }) => ({
            account,
            month: month(date),
            balance,
            interest: interest ?? "",
          })),
        ),
        // Partners do not see who recorded a step, or the notes.
        exceptions: exceptions.flatMap(({ comments, events }) =>
          events.map(({ at, step, by, note }, index) => ({
            time: at,
            step,
            note: index === 0 ? comments : partner ? "" : note,
            ...(partner ? {} : { by }),
          })),
        ),
      },
      files: [
        ...(row.agency === TEST_AGENCY ? [] : [{ id: row.submission_id, label: "Submission" }]),
        ...(row.request_file_id ? [{ id: row.request_file_id, label: "Request file" }] : []),
        ...(response ? [{ id: response.file, label: "Response file" }] : []),
      ],
    };
  },

  async outstanding(reader, partner) {
    const counts = [];
    for (const state of ["open", "overdue", "exception"]) {
      const { count } = await inState(visibleTo(reader, partner), state, reader)
        .select((eb) => eb.fn.countAll<number>().as("count"))
        .executeTakeFirstOrThrow();
      counts.push({ state, count });
    }
    return counts;
  },
};
