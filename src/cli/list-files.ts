import { DateTime } from "luxon";
import { deliveryDelayOf } from "../contract/delivery-delay.js";
import type { Reader } from "../contract/reader.js";
import { parseDate } from "../records/dates.js";
import { findingJson, formatFinding } from "../records/findings.js";
import { fileJson } from "../store/file-json.js";
import { findFile, findingsOf } from "../store/files.js";
import { approversOf } from "../site/holds/approvals.js";
import { findHold, heldAhead } from "../store/holds.js";
import { findReversal } from "../store/reversals.js";
import type { FileStatus } from "../store/tables.js";
import { verdictSql } from "../store/verdict-sql.js";
import { toDbTime } from "../system/clock.js";
import { UserError } from "../system/errors.js";
import { printable } from "../system/text.js";
import { deliveryRows } from "./delivery-views.js";
import { describeStatus, printFiles } from "./file-views.js";
import { holdJson, holdRows } from "./hold-views.js";
import { describeCounts, printJson, printTable } from "./shared.js";

export interface FilesOptions {
  json?: boolean;
  partner?: string;
  status?: FileStatus | "partial" | "nothing-accepted";
  since?: string;
}

export async function listFiles({ db, config }: Reader, { json, partner, status, since }: FilesOptions): Promise<void> {
  let query = db.selectFrom("files").selectAll().orderBy("position");
  if (partner) query = query.where("partner", "=", partner);
  if (status === "partial" || status === "nothing-accepted") query = query.where(verdictSql(), "=", status);
  else if (status) query = query.where("status", "=", status);
  if (since) {
    const start = DateTime.fromISO(parseDate(since) ?? since.replace(" ", "T"), { zone: config.timeZone });
    if (!start.isValid || !/^\d{4}-?\d\d-?\d\d/.test(parseDate(since) ?? since))
      throw new UserError(
        `--since is "${printable(since)}". Use a date or a time, such as 2026-03-02 or 2026-03-02T16:00Z.`,
      );
    query = query.where("created_at", ">=", toDbTime(start));
  }
  const files = await query.execute();
  if (json) printJson(files.map(fileJson));
  else if (files.length > 0) printFiles(files);
  else console.log((partner ?? status ?? since) ? "No files match." : "There are no files yet.");
}

export async function showFile({ db, config }: Reader, id: string, { json }: FilesOptions): Promise<void> {
  const file = await findFile(db, id);
  if (!file) throw new UserError(`There is no file with the id "${id}". batchdock files lists them.`);
  const delay = await deliveryDelayOf(db, file);
  const [hold, ahead] = [await findHold(db, id), await heldAhead(db, file)];
  const approvers = hold?.decision ? hold.approvers : approversOf(hold, config, file.partner);
  const reversal = await findReversal(db, file);
  const members = await db.selectFrom("files").selectAll().where("archive_id", "=", id).orderBy("position").execute();
  if (json) {
    const findings: object[] = [];
    for await (const batch of findingsOf(db, id)) findings.push(...batch.map(findingJson));
    return printJson({
      ...fileJson(file),
      delay,
      hold: hold && holdJson(hold, approvers),
      waitsBehind: ahead?.id,
      reversal,
      members: members.length > 0 ? members.map(fileJson) : undefined,
      findings,
    });
  }

  const answers = await db.selectFrom("files").selectAll().where("cause", "=", id).orderBy("position").execute();
  const waits = file.status === "waiting" && file.due_at > file.created_at;
  printTable([
    ["File", `${file.folder}/${file.name}`],
    [
      file.direction === "in" ? "From" : "To",
      `${file.partner}, ${file.direction === "in" ? "at" : "made at"} ${file.created_at}`,
    ],
    ...(file.archive_id ? [["Came in", `the zip archive ${file.archive_id}`]] : []),
    ...(file.unpacked_name ? [["Unpacked to", file.unpacked_name]] : []),
    ...members.map((member) => ["Unpacked to", `${member.id}  ${member.name}: ${describeStatus(member)}`]),
    ["Format", file.format ?? "unknown"],
    ["Status", waits ? `waiting for a business day, until ${file.due_at}` : describeStatus(file)],
    ...(file.unconfirmed ? [["Unconfirmed", `the hub does not know whether ${file.partner} has it. Ask them`]] : []),
    ...(ahead ? [["Waits behind", `${ahead.id}, the file ${ahead.name}, which is held`]] : []),
    ...(file.status === "held" ? [] : [["Counts", describeCounts(file)]]),
    ...(hold ? holdRows(hold, approvers) : []),
    ...(reversal
      ? [["Reversed", `by ${reversal.reversedBy ?? ""} at ${reversal.reversedAt ?? ""}. ${reversal.summary}`]]
      : []),
    ...(reversal?.reason ? [["Reason", reversal.reason]] : []),
    ...(file.direction === "out" ? await deliveryRows(db, file, delay) : []),
    ...(file.purged_at ? [["Content", `removed by retention at ${file.purged_at}, with its findings`]] : []),
    ...answers.map((answer) => ["Answer", `${answer.id}  ${answer.partner}: ${answer.folder}/${answer.name}`]),
  ]);
  for await (const batch of findingsOf(db, id))
    console.log(batch.map((finding) => formatFinding(finding, file.name)).join("\n"));
}
