// The back-office file in which an agency cancels, retransmits or opens an exception for its requests.
import type { Commit } from "../../../contract/commit.js";
import { findingOf, isError, perRecordOutcome, type Finding } from "../../../records/findings.js";
import type { Row } from "../../../records/layout/record-layout.js";
import { checkValues, type Rule } from "../../../records/rules.js";
import { readTable, unreadableRow, type TableOptions } from "../../../records/table/table.js";
import { spreadsheetRule } from "../../../records/table/typed-values.js";
import type { Source } from "../../../system/bytes.js";
import { Refusal } from "../../../system/errors.js";
import { acknowledge } from "../../acknowledgement.js";
import { effect, withPreview } from "../../preview.js";
import { checkRows } from "../../check-rows.js";
import type { Apply, Arrival, Checked, CheckOptions, ReadContext } from "../../../contract/exchange.js";
import { UPDATE_COLUMNS, UPDATES_FORMAT } from "../requests/request.js";
import { cancelIn, requireFound, retransmitIn } from "./changes.js";
import { openException } from "./exceptions.js";
import { RequestBatch } from "./request-batch.js";

type UpdateRow = Row<(typeof UPDATE_COLUMNS)["required" | "optional"][number]>;

interface Update {
  line: number;
  values: UpdateRow;
  findings: Finding[];
}

const updateRules: Rule<UpdateRow>[] = [
  ...UPDATE_COLUMNS.required.map((field) => ({
    code: "MISSING_VALUE",
    field,
    fails: (row: UpdateRow) => row[field] === "",
    fix: "Every row needs it.",
  })),
  spreadsheetRule("request_id"),
  {
    code: "INVALID_VALUE",
    field: "action",
    fails: ({ action }) => !["cancel", "retransmit", "exception"].includes(action),
    fix: "Use cancel, retransmit or exception.",
  },
  {
    code: "MISSING_VALUE",
    field: "comments",
    fails: ({ action, comments }) => action === "exception" && comments === "",
    fix: "Say what the bank should put on the form.",
  },
];

async function* readUpdates(source: Source, options: TableOptions): AsyncGenerator<Update> {
  for await (const { line, values, readError } of readTable(source, UPDATE_COLUMNS, options)) {
    values.action = values.action.toLowerCase();
    const findings = readError
      ? [unreadableRow(line, readError)]
      : checkValues(values, updateRules, { line, isPersonal: (field) => field === "comments" });
    yield { line, values, findings };
  }
}

export function checkUpdates(source: Source, { limits, strict }: CheckOptions): Promise<Checked> {
  return checkRows(UPDATES_FORMAT, (warn) => readUpdates(source, { maxRecordBytes: limits.recordBytes, strict, warn }));
}

export async function stageUpdates(arrival: Arrival, source: Source, { config, spool }: ReadContext): Promise<Apply> {
  const warnings: Finding[] = [];
  const updates = spool<Update>();
  const options = { maxRecordBytes: config.limits.recordBytes, strict: arrival.partner.strict };
  for await (const update of readUpdates(source, { ...options, warn: (finding) => warnings.push(finding) })) {
    await updates.add([update]);
  }
  return async (commit) => {
    await commit.report(warnings);
    let [records, rejected] = [0, 0];
    const done = new Map<string, number>();
    for await (const batch of updates.batches()) {
      const requests = new RequestBatch(commit.db);
      await requests.load(
        batch.map(({ values }) => values.institution.toLowerCase()),
        batch.map(({ values }) => values.request_id),
      );
      const reported: Finding[] = [];
      for (const update of batch) {
        const findings = update.findings.some(isError)
          ? update.findings
          : await apply(commit, requests, arrival.partner.id, update);
        reported.push(...findings);
        const { action, institution, request_id: id } = update.values;
        if (id) arrival.contents.record(findings.length === 0, () => `${action}/${institution.toLowerCase()}/${id}`);
        records++;
        if (findings.length > 0) rejected++;
        else done.set(action, (done.get(action) ?? 0) + 1);
      }
      await requests.save();
      await commit.report(reported);
    }
    const effects = [
      ...effect("Cancels", done.get("cancel") ?? 0, "request"),
      ...effect("Retransmits", done.get("retransmit") ?? 0, "request"),
      ...effect("Opens", done.get("exception") ?? 0, "exception"),
    ];
    return acknowledge(commit, arrival, {
      folder: "results",
      outcome: withPreview(perRecordOutcome(UPDATES_FORMAT, records, rejected), { effects }),
    });
  };
}

async function apply(
  commit: Commit,
  requests: RequestBatch,
  agency: string,
  { line, values }: Update,
): Promise<Finding[]> {
  try {
    const { institution, request_id: id, action, comments } = values;
    const request = requireFound(requests.find(institution.toLowerCase(), id), institution, id, agency);
    if (action === "exception") {
      // Not batched: each exception needs manual work and two mails, so a file has few.
      await openException(commit, request, comments, `partner:${agency}`);
      requests.put(request, { state: "exception" });
    } else (action === "cancel" ? cancelIn : retransmitIn)(requests, commit, request);
    return [];
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return [{ ...findingOf(error), line, field: "request_id" }];
  }
}
