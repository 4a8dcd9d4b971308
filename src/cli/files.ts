import { Option, type Command } from "commander";
import type { Reader } from "../contract/reader.js";
import { parseDate } from "../records/dates.js";
import { fileJson } from "../store/file-json.js";
import { FILE_STATUSES } from "../store/file-statuses.js";
import type { Db } from "../store/tables.js";
import { UserError } from "../system/errors.js";
import { printable } from "../system/text.js";
import { deliveryRows, describeCounts, describeStatus, printFiles } from "./file-views.js";
import { readSite } from "./on-site.js";
import { examples, printJson, printTable } from "./shared.js";

const STATUS_CHOICES = [...FILE_STATUSES, "partial", "nothing-accepted"] as const;

interface FilesOptions {
  json?: boolean;
  partner?: string;
  status?: (typeof STATUS_CHOICES)[number];
  since?: string;
}

export function defineFiles(program: Command): void {
  program
    .command("files")
    .description("list the files received and sent, or show one with its findings")
    .argument("[id]")
    .option("--partner <id>", "list only this partner's files")
    .addOption(
      new Option("--status <status>", "list only the files with this status or verdict").choices(STATUS_CHOICES),
    )
    .option(
      "--since <when>",
      "list only the files from this date or time on, in the site's time zone unless it names one",
    )
    .option("--json", "print JSON")
    .addHelpText(
      "after",
      examples(
        "batchdock files --partner mdhs --status rejected --since 2026-03-01",
        "batchdock files 3f9c2a71d04e8b65 --json",
      ),
    )
    .action(async (id: string | undefined, options: FilesOptions, command: Command) => {
      await readSite(command, (reader) => (id ? showFile(reader.db, id, options) : listFiles(reader, options)));
    });
}

async function listFiles({ db, config }: Reader, { json, partner, status, since }: FilesOptions): Promise<void> {
  const { DateTime } = await import("luxon");
  const { verdictSql } = await import("../store/verdict.js");
  const { toDbTime } = await import("../system/clock.js");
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

async function showFile(db: Db, id: string, { json }: FilesOptions): Promise<void> {
  const { findFile, findingsOf } = await import("../store/files.js");
  const { findingJson, formatFinding } = await import("../records/findings.js");
  const { deliveryDelayOf } = await import("../contract/delivery-delay.js");
  const file = await findFile(db, id);
  if (!file) throw new UserError(`There is no file with the id "${id}". batchdock files lists them.`);
  const delay = await deliveryDelayOf(db, file);
  if (json) {
    const findings: object[] = [];
    for await (const batch of findingsOf(db, id)) findings.push(...batch.map(findingJson));
    return printJson({ ...fileJson(file), delay, findings });
  }

  const answers = await db.selectFrom("files").selectAll().where("cause", "=", id).orderBy("position").execute();
  const waits = file.status === "waiting" && file.due_at > file.created_at;
  printTable([
    ["File", `${file.folder}/${file.name}`],
    [
      file.direction === "in" ? "From" : "To",
      `${file.partner}, ${file.direction === "in" ? "at" : "made at"} ${file.created_at}`,
    ],
    ["Format", file.format ?? "unknown"],
    ["Status", waits ? `waiting for a business day, until ${file.due_at}` : describeStatus(file)],
    ...(file.unconfirmed ? [["Unconfirmed", `the hub does not know whether ${file.partner} has it. Ask them`]] : []),
    ["Counts", describeCounts(file)],
    ...(file.direction === "out" ? await deliveryRows(db, file, delay) : []),
    ...(file.purged_at ? [["Content", `removed by retention at ${file.purged_at}, with its findings`]] : []),
    ...answers.map((answer) => ["Answer", `${answer.id}  ${answer.partner}: ${answer.folder}/${answer.name}`]),
  ]);
  for await (const batch of findingsOf(db, id))
    console.log(batch.map((finding) => formatFinding(finding, file.name)).join("\n"));
}
