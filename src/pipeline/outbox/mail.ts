import { join } from "node:path";
import { createTransport } from "nodemailer";
import type { Site } from "../../site/site.js";
import { makeFolder, writeWhole } from "../../system/durable.js";
import { printable } from "../../system/text.js";
import type { MailDelivery } from "../../contract/delivery.js";
import type { Failure } from "./smtp-replies.js";
import { SmtpSession, type Envelope } from "./smtp-session.js";

export interface MailResult {
  /** The recipients that the server accepted the mail for. */
  sent: string[];
  failures: Failure[];
}

/**
 * Writes the mail to the mail folder if no server is configured. Throws if the server accepts no mail from this site.
 */
export async function sendMail(site: Site, mail: MailDelivery, stop: AbortSignal): Promise<MailResult> {
  const { smtp } = site.config.mail;
  if (!smtp) {
    await writeToMailFolder(site, mail);
    return { sent: mail.to, failures: [] };
  }
  const { envelope, message } = await compose(site, mail);
  const failures = await SmtpSession.use(site, smtp, stop, (session) => session.send(envelope, message));
  return { sent: envelope.to.filter((to) => !failures.some(({ address }) => address === to)), failures };
}

export async function writeToMailFolder(site: Site, mail: MailDelivery): Promise<void> {
  const { message } = await compose(site, mail);
  await makeFolder(site.paths.mail);
  await writeWhole(join(site.paths.mail, `${mail.date.replace(/\D/g, "")}-${mail.id}.eml`), [message]);
}

/** Whether the server would accept mail for any operator. If so, it is not refusing the whole site. */
export async function reachesOperators(site: Site, stop: AbortSignal): Promise<boolean> {
  const { smtp, from, operators } = site.config.mail;
  if (!smtp || operators.length === 0) return true;
  return SmtpSession.use(site, smtp, stop, (session) => session.probe({ from, to: operators })).then(
    (failures) => failures.length < operators.length,
    () => false,
  );
}

async function compose({ config }: Site, mail: MailDelivery): Promise<{ envelope: Envelope; message: Buffer }> {
  const { from } = config.mail;
  const messageId = (id: string): string => `<${id}@${from.split("@").at(-1) ?? ""}>`;
  const { envelope, message } = await createTransport({ streamTransport: true, buffer: true }).sendMail({
    from,
    to: mail.retry?.headerTo ?? mail.to,
    envelope: { from, to: mail.to },
    subject: printable(mail.subject),
    text: `${mail.text}\n`,
    html: mail.html,
    date: new Date(mail.date),
    messageId: messageId(mail.id),
    ...(mail.inReplyTo && { inReplyTo: messageId(mail.inReplyTo), references: messageId(mail.inReplyTo) }),
    headers: { "Auto-Submitted": "auto-generated" },
  });
  return { envelope: { from: envelope.from || from, to: [...new Set(envelope.to)] }, message: message as Buffer };
}
