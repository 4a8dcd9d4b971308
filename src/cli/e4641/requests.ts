import { InvalidArgumentError, type Command } from "commander";
import type { RequestSummary, RequestView } from "../../exchanges/e4641/lifecycle/request-views.js";
import { REQUEST_STATES, STATE_NAMES, type RequestState } from "../../exchanges/e4641/states.js";
import { UserError } from "../../system/errors.js";
import { oneOf } from "../../system/text.js";
import { recordInAudit, readSite } from "../on-site.js";
import { calendarDay, examples, printJson, printTable } from "../shared.js";

interface ListOptions {
  institution?: string;
  agency?: string;
  id?: string;
  state?: RequestState[];
  overdue?: boolean;
  since?: string;
  until?: string;
  json?: boolean;
}

function states(text: string, earlier: RequestState[] = []): RequestState[] {
  const named = text.split(",").map((name) => REQUEST_STATES.find((state) => state === name.replace(/^in[- ]/, "")));
  if (named.includes(undefined)) throw new InvalidArgumentError(`Use ${oneOf(REQUEST_STATES)}.`);
  return [...earlier, ...named.filter((state) => state !== undefined)];
}

export function defineRequests(e4641: Command): void {
  e4641
    .command("requests")
    .description("list requests, oldest first")
    .option("--institution <id>", "only requests to this bank")
    .option("--agency <id>", "only requests from this agency")
    .option("--id <request-id>", "only requests with this id")
    .option("--state <state>", `${oneOf(REQUEST_STATES)} (repeatable)`, states)
    .option("--overdue", "only requests unanswered for longer than exchanges.e4641.overdueDays")
    .option("--since <date>", "queued on this day or later, in Central time", calendarDay)
    .option("--until <date>", "queued on this day or earlier", calendarDay)
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock e4641 requests --institution first-bank --state sent --since 2026-03-01"))
    .action(async (options: ListOptions, command: Command) => {
      const { DateTime } = await import("luxon");
      const { ZONE } = await import("../../exchanges/e4641/settings.js");
      const { listRequests } = await import("../../exchanges/e4641/lifecycle/request-views.js");
      const [since, lastDay] = [options.since, options.until].map((day) =>
        day ? DateTime.fromISO(day, { zone: ZONE }) : undefined,
      );
      const filter = { ...options, states: options.state, since, until: lastDay?.plus({ days: 1 }) };
      const found: RequestSummary[] = [];
      await readSite(command, async (reader) => {
        for await (const page of listRequests(reader, filter)) found.push(...page);
        const unknownId = [options.institution, options.agency].find((id) => id && !reader.config.partners.has(id));
        if (unknownId && found.length === 0) throw new UserError(`There is no partner "${unknownId}".`);
      });
      if (options.json) printJson(found);
      else if (found.length > 0) printRequests(found);
      else console.log("There is no such request.");
    });

  e4641
    .command("request")
    .description("show one request, with its response and its exceptions")
    .argument("<institution>")
    .argument("<request-id>")
    .option("--reveal", "show the full SSN and account numbers; this is recorded in the audit trail")
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock e4641 request first-bank 500001"))
    .action(
      async (institution: string, id: string, options: { reveal?: boolean; json?: boolean }, command: Command) => {
        const { requireRequest } = await import("../../exchanges/e4641/lifecycle/changes.js");
        const { viewRequest } = await import("../../exchanges/e4641/lifecycle/request-views.js");
        const view = await readSite(command, async (reader) => {
          const request = await requireRequest(reader.db, institution, id);
          if (options.reveal) await recordInAudit(reader, "reveal", `e4641 request ${id} to ${institution}`);
          return viewRequest(reader, request, options.reveal ?? false);
        });
        if (options.json) printJson(view);
        else printRequest(view);
      },
    );
}

const time = (instant: string | null): string => instant?.slice(0, 16).replace("T", " ") ?? "";
const stateOf = ({ state, overdue, undelivered }: RequestSummary): string =>
  (undelivered ? "not delivered" : STATE_NAMES[state]) + (overdue ? ", overdue" : "");

function sentOf({ firstSentAt, timesSent, undelivered }: RequestSummary): string {
  const times = timesSent - Number(undelivered);
  return times < 1 ? "" : time(firstSentAt) + (times > 1 ? ` (${times} times)` : "");
}

function printRequests(requests: RequestSummary[]): void {
  const rows = requests.map((request) => [
    request.institution,
    request.requestId,
    request.agency,
    stateOf(request),
    time(request.queuedAt),
    sentOf(request),
    time(request.respondedAt),
  ]);
  printTable([["INSTITUTION", "REQUEST", "AGENCY", "STATE", "QUEUED (UTC)", "SENT", "RESPONDED"], ...rows]);
}

function printRequest(view: RequestView): void {
  const { request, response, exceptions } = view;
  const customer = request?.customer;
  const rows = [
    ["Request", `${view.requestId} from ${view.agency} to ${view.institution}`],
    ["State", stateOf(view)],
    ["Customer", customer ? `${customer.firstName} ${customer.lastName}, ${customer.ssn}` : "erased by retention"],
    ["Months", `${view.start} to ${view.end}`],
    ["Queued (UTC)", time(view.queuedAt)],
    view.undelivered
      ? ["Waiting", `in the file ${view.requestFile ?? ""}. batchdock files ${view.requestFile ?? ""} says why`]
      : ["Sent", view.requestFile && `${time(view.lastSentAt)}, in the file ${view.requestFile}`],
    ["Cancelled", time(view.cancelledAt)],
    ["Response", response && `${response.outcome}, at line ${response.line} of the file ${response.file}`],
    ["Reason", response?.reason ?? response?.code],
    ...(response?.accounts ?? []).map(({ accountNumber, accountType, owners, balances }) => [
      "Account",
      `${accountNumber} ${accountType}, of ${owners.map(({ first, last }) => `${first} ${last}`).join(" and ")}, with ${balances.length} balances`,
    ]),
    ["Remarks", response?.remarks?.replace(/\s+/g, " ")],
    ...exceptions.flatMap(({ comments, events }) => [
      ["Exception", comments],
      ...events.map(({ at, step, by, note }) => ["", `${time(at)}  ${step}, by ${by}${note && `: ${note}`}`]),
    ]),
  ];
  printTable(rows.flatMap(([label, value]) => (value ? [[label ?? "", value]] : [])));
}
