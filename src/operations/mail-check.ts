import { OPERATORS_QUEUE } from "../contract/delivery.js";
import { isPermanent } from "../pipeline/outbox/smtp-replies.js";
import { SmtpSession } from "../pipeline/outbox/smtp-session.js";
import { readSiteStore } from "../site/open-store.js";
import type { Site } from "../site/site.js";
import type { Observation } from "./check.js";

/** Goes as far as naming the operators as recipients, since a relay keeps most refusals until then. It sends no mail. */
export async function checkMail(site: Site): Promise<Observation> {
  const { smtp, from, operators } = site.config.mail;
  if (!smtp) return { warning: "No SMTP server is set, so mail is written to data/mail, where nobody may see it." };
  const { isLoggedIn, failures } = await SmtpSession.use(site, smtp, undefined, async (session) => ({
    isLoggedIn: session.isLoggedIn,
    failures: await session.probe({ from, to: operators }),
  }));
  const refusals = failures.map(({ address, cause }) => `${smtp.host} does not take mail to ${address}: ${cause}`);
  if (failures.some(({ cause }) => isPermanent(cause))) return { problem: refusals.join(" ") };
  const fault = await errorOfWaitingMail(site);
  if (fault) return { problem: `Mail is waiting. At its last try: ${fault}` };
  if (refusals.length > 0) return { warning: refusals.join(" ") };
  if (operators.length === 0) return { warning: "mail.operators is empty, so nobody hears of faults." };
  if (smtp.user && !isLoggedIn) return { warning: `${smtp.host} offers no log-in, so mail.smtp.user is not used.` };
  return `${smtp.host} answers${isLoggedIn ? ", and takes the log-in" : ""}.`;
}

/** A relay may take mail for its own users, and for nobody else. A store that cannot be read has a check of its own. */
async function errorOfWaitingMail(site: Site): Promise<string | null | undefined> {
  const stuck = await readSiteStore(site, (db) =>
    db.selectFrom("outbox").select(["lane", "fault"]).where("failures", ">", 0).orderBy("position").execute(),
  ).catch(() => []);
  return stuck.find(({ lane }) => lane.split("/")[0] === OPERATORS_QUEUE)?.fault;
}
