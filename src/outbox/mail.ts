import { join } from "node:path";
import { createTransport, type SendMailOptions, type SMTPTransportOptions } from "nodemailer";
import type { Config } from "../config/schema.js";
import type { Site } from "../site/site.js";
import { makeFolder, writeWhole } from "../system/durable.js";
import { messageOf } from "../system/errors.js";
import { printable } from "../system/text.js";
import type { MailDelivery } from "./delivery.js";

type Smtp = NonNullable<Config["mail"]["smtp"]>;

/**
 * Sends a mail, or writes it to the mail folder where no server is named. Throws where trying again may help.
 * Where the server refuses it for good, it is written to the mail folder, and the server's answer is returned.
 */
export async function sendMail(site: Site, mail: MailDelivery): Promise<string | undefined> {
  const { from, smtp } = site.config.mail;
  const message: SendMailOptions = {
    from,
    to: mail.to,
    subject: printable(mail.subject),
    text: `${mail.text}\n`,
    date: new Date(mail.date),
    messageId: `<${mail.id}@${from.split("@").at(-1) ?? ""}>`,
    headers: { "Auto-Submitted": "auto-generated" },
  };
  const refusal = smtp && (await sendBySmtp(site, smtp, message));
  if (!smtp || refusal) {
    const composed = await createTransport({ streamTransport: true, buffer: true }).sendMail(message);
    await makeFolder(site.paths.mail);
    await writeWhole(join(site.paths.mail, `${mail.date.replace(/\D/g, "")}-${mail.id}.eml`), [
      composed.message as Buffer,
    ]);
  }
  return refusal;
}

/** Connects and logs in, and sends nothing. */
export async function verifySmtp(site: Site, smtp: Smtp): Promise<void> {
  const transport = createTransport(smtpOptions(site, smtp));
  await transport.verify().finally(() => transport.close());
}

function smtpOptions(site: Site, smtp: Smtp): SMTPTransportOptions {
  return {
    host: smtp.host,
    port: smtp.port ?? { starttls: 587, implicit: 465, none: 25 }[smtp.tls],
    secure: smtp.tls === "implicit",
    requireTLS: smtp.tls === "starttls",
    ignoreTLS: smtp.tls === "none",
    tls: smtp.caFile ? { ca: site.keys.file(smtp.caFile) } : undefined,
    auth: smtp.password && { user: smtp.user, pass: site.keys.secret(smtp.password) },
    connectionTimeout: 15_000,
    greetingTimeout: 15_000,
    socketTimeout: 30_000,
  };
}

async function sendBySmtp(site: Site, smtp: Smtp, message: SendMailOptions): Promise<string | undefined> {
  const transport = createTransport(smtpOptions(site, smtp));
  try {
    const { rejectedErrors = [] } = await transport.sendMail(message);
    const passing = rejectedErrors.find((error) => !isRefusedForGood(error));
    if (passing) throw passing;
    return rejectedErrors.map(messageOf).join("; ") || undefined;
  } catch (error) {
    if (isRefusedForGood(error)) return messageOf(error);
    throw error;
  } finally {
    transport.close();
  }
}

/** A 5xx to the log-in or the sender is the site's own fault, and passes once the configuration is mended. */
function isRefusedForGood(error: unknown): boolean {
  const { responseCode = 0, command } = error as { responseCode?: number; command?: string };
  return responseCode >= 500 && (command === "RCPT TO" || command === "DATA");
}
