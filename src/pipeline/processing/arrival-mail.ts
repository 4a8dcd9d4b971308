// Tells a partner what became of its file.
import type { Partner } from "../../config/schema.js";
import type { MailContext } from "../../contract/delivery.js";
import { ANY_FILE, type Inbox } from "../../contract/exchange.js";
import { firstFindings } from "../../contract/first-findings.js";
import { paragraphs, type Notice } from "../../contract/notice.js";
import { mailPartner } from "../../contract/partner-mail.js";
import { folderOf } from "../../exchanges/index.js";
import type { Db, FileRow } from "../../store/tables.js";
import { verdictOf } from "../../store/verdict.js";
import { plural, printable } from "../../system/text.js";

const WHERE_TO_LOOK = "The answer in your mailbox, or the hub's operators, can tell you more.";

/** `file` has its final status. */
export async function mailArrival(context: MailContext, partner: Partner, file: FileRow): Promise<void> {
  const inbox = folderOf(partner, file.folder)?.inbox;
  const notice =
    inbox?.notice?.(printable(file.name), file.status === "processed") ?? (await noticeOf(context.db, file, inbox));
  await mailPartner(context, partner, { ...notice, fileId: file.id });
}

/** A prescribed mail has no room for the reason, so it is sent as well. */
export async function mailRefusal(
  context: MailContext,
  partner: Partner,
  file: FileRow,
  reason: string,
): Promise<void> {
  const name = printable(file.name);
  const prescribed = folderOf(partner, file.folder)?.inbox?.notice?.(name, false);
  if (prescribed) await mailPartner(context, partner, { ...prescribed, fileId: file.id });
  // It has no `event`, so it is sent at once whatever the partner has chosen: it may be the only answer.
  await mailPartner(context, partner, {
    fileId: file.id,
    subject: `File refused: ${name}`,
    text: paragraphs(
      `Your file ${name} was refused by the hub's operators, and nothing of it was applied.`,
      `Their reason: ${reason}`,
      "If you send a corrected file, it may have the same name and sequence number.",
    ),
  });
}

async function noticeOf(db: Db, file: FileRow, inbox: Inbox | undefined): Promise<Notice> {
  // The errors of single records are in the answer. A rejected file may get no answer, so its mail explains.
  const codesOnly = file.status !== "rejected" || !inbox || inbox.mailsCodesOnly;
  const { records, accepted, rejected } = file;
  const name = printable(file.name);
  const counts = `${accepted} of ${plural(records, "record")} accepted, ${rejected} refused`;
  const withErrors = async (headline: string): Promise<string> =>
    paragraphs(
      headline,
      (await firstFindings(db, file.id, codesOnly, inbox?.personalInFindings)).join("\n"),
      WHERE_TO_LOOK,
    );
  switch (verdictOf(file)) {
    case "accepted":
      return {
        event: "accepted",
        subject: `File processed: ${name}`,
        text: `Your file ${name} has been processed, and was accepted${file.format === ANY_FILE ? "" : `: ${plural(records, "record")}`}.`,
      };
    case "partial":
      return {
        event: "partly-accepted",
        subject: `File processed: ${name}`,
        text: await withErrors(`Your file ${name} has been processed, and was partly accepted: ${counts}.`),
      };
    case "nothing-accepted":
      return {
        event: "nothing-accepted",
        subject: `Nothing accepted: ${name}`,
        text: await withErrors(`Your file ${name} had nothing accepted: ${counts}. Correct it, and send it again.`),
      };
    case "rejected":
      return {
        event: "rejected",
        subject: `File not processed: ${name}`,
        text: await withErrors(`Your file ${name} could not be processed. It was rejected, with nothing accepted.`),
      };
    case "failed":
    case null:
      return {
        event: "failed",
        subject: `File not processed: ${name}`,
        text: `Your file ${name} could not be processed because of an error at the hub, and not in what you sent. The hub's operators have been told. Send it again only if they ask for it.`,
      };
  }
}
