import type { Commit } from "../../outbox/commit.js";
import { frame } from "../../records/fixed-width.js";
import { Layout } from "../../records/layout.js";
import { textElements, xmlDocument, xmlElement } from "../../records/xml-writer.js";
import { fromStored, stored } from "../../schedule/clock.js";
import { printable } from "../../system/text.js";
import type { Period } from "../exchange.js";
import { submitterSettingsOf, ZONE } from "./settings.js";
import { tablesOf } from "./tables.js";

const batchFileRecord = Layout.builtIn("edits-batch-log").record("batchFile");

/** Gives every submitter the log of the day that has ended, even where nothing happened in it. */
export async function sendLogs(commit: Commit, { cutoff }: Period): Promise<void> {
  const day = cutoff.minus({ hours: 12 });
  for (const submitter of commit.partners("edits", "submitter")) {
    const { submitterId, logFormat } = submitterSettingsOf(submitter);
    const rows = await tablesOf(commit.db)
      .updateTable("edits_batch_files")
      .set({ logged_on: day.toFormat("yyyyMMdd") })
      .where("submitter", "=", submitter.id)
      .where("logged_on", "is", null)
      .where("processed_at", "<", stored(cutoff))
      .returningAll()
      .execute();
    const entries = rows
      .sort((a, b) => a.position - b.position)
      .map(({ name, received_at, failure }) => ({
        fileName: printable(name).slice(0, 255),
        dateReceived: fromStored(received_at, ZONE).toFormat("MMddyyyy"),
        status: failure === null ? "Passed" : "Failed",
        statusReason: printable(failure ?? "").slice(0, 1024),
      }));
    const date = day.toFormat("MMddyyyy");
    const content =
      logFormat === "txt"
        ? [
            frame(
              entries.map((entry) => batchFileRecord.write(entry)),
              { lineEnd: "lf", encoding: "ascii" },
            ),
          ]
        : xmlDocument(
            { name: "BatchLog", attributes: { submitterId, date } },
            entries.map((entry) => xmlElement({ name: "batchFile", content: textElements(entry) }, 1)),
          );
    await commit.send({
      partner: submitter,
      folder: "Output_From_HRA",
      name: `BatchLog_${date}.${logFormat}`,
      format: "edits-batch-log",
      content,
      records: entries.length,
    });
  }
}
