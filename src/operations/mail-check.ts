import { OPERATORS_QUEUE } from "../contract/delivery.js";
import { isPermanent } from "../pipeline/outbox/smtp-replies.js";
import { SmtpSession } from "../pipeline/outbox/smtp-session.js";
import { readSiteStore } from "../site/open-store.js";
import type { Site } from "../site/site.js";
import type { Observation } from "./check.js";

/** Goes as far as naming the operators as recipients, because a relay refuses most mail only then. It sends no mail. */
export async function checkMail(site: Site): Promise<Observation> {
  const { smtp, from, operators } = site.config.mail;
  if (!smtp) return { warning: "No SMTP server is set, so mail is written to data/mail, where nobody may see it." };
  const { isLoggedIn, failures } = await SmtpSession.use(site, smtp, undefined, async (session) => ({
    isLoggedIn: session.isLoggedIn,
    failures: await session.probe({ from, to: operators }),
  }));
  const refusals = failures.map(({ address, cause }) => `${smtp.host} does not take mail to ${address}: ${cause}`);
  if (failures.some(({ cause }) => isPermanent(cause))) return { problem: refusals.join(" ") };
  const lastError = await errorOfWaitingMail(site);
  if (lastError) return { problem: `Mail is waiting. At its last try: ${lastError}` };
  if (refusals.length > 0) return { warning: refusals.join(" ") };
  if (operators.length === 0) return { warning: "mail.operators is empty, so nobody is notified of problems." };
  if (smtp.user && !isLoggedIn) return { warning: `${smtp.host} offers no log-in, so mail.smtp.user is not used.` };
  return `${smtp.host} answers${isLoggedIn ? ", and accepts the log-in" : ""}.`;
}

/**
 * A relay may accept mail only for its own users, which the probe would not show. An unreadable database has its own
 * check.
 */
async function errorOfWaitingMail(site: Site): Promise<string | null | undefined> {
  const stuck = await readSiteStore(site, (db) =>
    db.selectFrom("outbox").select(["lane", "fault"]).where("failures", ">", 0).orderBy("position").execute(),
  ).catch(() => []);
  return stuck.find(({ lane }) => lane.split("/")[0] === OPERATORS_QUEUE)?.fault;
}
