import type { Command } from "commander";
import { fileJson } from "../store/file-json.js";
import type { Db } from "../store/tables.js";
import { UserError } from "../system/errors.js";
import { describeCounts, describeStatus, printFiles } from "./file-views.js";
import { examples, loadSite, printJson, printTable } from "./shared.js";

interface FilesOptions {
  json?: boolean;
  partner?: string;
}

export function defineFiles(program: Command): void {
  program
    .command("files")
    .description("list the files received and sent, or show one with its findings")
    .argument("[id]")
    .option("--partner <id>", "list only this partner's files")
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock files --partner first-bank", "batchdock files 3f9c2a71d04e8b65 --json"))
    .action(async (id: string | undefined, options: FilesOptions, command: Command) => {
      const { readSiteStore } = await import("../site/open-store.js");
      await readSiteStore(await loadSite(command), (db) => (id ? showFile(db, id, options) : listFiles(db, options)));
    });
}

async function listFiles(db: Db, { json, partner }: FilesOptions): Promise<void> {
  const all = db.selectFrom("files").selectAll().orderBy("position");
  const files = await (partner ? all.where("partner", "=", partner) : all).execute();
  if (json) printJson(files.map(fileJson));
  else if (files.length > 0) printFiles(files);
  else console.log("There are no files yet.");
}

async function showFile(db: Db, id: string, { json }: FilesOptions): Promise<void> {
  const { findFile, findingsOf } = await import("../store/files.js");
  const { findingJson, formatFinding } = await import("../records/findings.js");
  const file = await findFile(db, id);
  if (!file) throw new UserError(`There is no file with the id "${id}". batchdock files lists them.`);
  if (json) {
    const findings: object[] = [];
    for await (const batch of findingsOf(db, id)) findings.push(...batch.map(findingJson));
    return printJson({ ...fileJson(file), findings });
  }

  const answers = await db.selectFrom("files").selectAll().where("cause", "=", id).orderBy("position").execute();
  const waits = file.status === "waiting" && file.due_at > file.created_at;
  printTable([
    ["File", `${file.folder}/${file.name}`],
    [file.direction === "in" ? "From" : "To", `${file.partner}, at ${file.created_at}`],
    ["Format", file.format ?? "unknown"],
    ["Status", waits ? `waiting for a business day, until ${file.due_at}` : describeStatus(file)],
    ...(file.unconfirmed ? [["Unconfirmed", `the hub does not know whether ${file.partner} has it. Ask them`]] : []),
    ["Counts", describeCounts(file)],
    ...(file.purged_at ? [["Content", `removed by retention at ${file.purged_at}, with its findings`]] : []),
    ...answers.map((answer) => ["Answer", `${answer.id}  ${answer.partner}: ${answer.folder}/${answer.name}`]),
  ]);
  for await (const batch of findingsOf(db, id))
    console.log(batch.map((finding) => formatFinding(finding, file.name)).join("\n"));
}
