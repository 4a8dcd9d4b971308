// An address that has missed a mail has one problem, until a later mail reaches it.
import { mailOperators } from "../../contract/delivery.js";
import { problemsUnder } from "../../contract/lasting-problems.js";
import type { ProblemContext } from "../../contract/problem-events.js";
import { clearProblem, openProblem } from "../../contract/problems.js";

const PREFIX = "address/";

export interface MissedMail {
  address: string;
  /** Of the operators' mail that reports it. */
  subject: string;
  summary: string;
  cause: string;
}

export function reportMissedMail(context: ProblemContext, { address, ...texts }: MissedMail): Promise<void> {
  return openProblem(context, {
    key: PREFIX + address,
    kind: "mail",
    severity: "warning",
    partner: [...context.config.partners.values()].find(({ email }) => email.includes(address))?.id,
    ...texts,
    nextStep: "Check the address. The mail is not sent again, so pass on its copy in data/mail if it matters.",
  });
}

/** Returns whether that ended a problem. */
export async function noteMailReached(context: ProblemContext, addresses: string[]): Promise<boolean> {
  const { db, config } = context;
  if (addresses.length === 0) return false;
  const keys = addresses.map((address) => PREFIX + address);
  const problems = await db.selectFrom("problems").selectAll().where("key", "in", keys).execute();
  for (const problem of problems) {
    const how = "A later mail has reached the address.";
    await clearProblem(context, problem.key ?? "", how);
    if (problem.closed_at) continue;
    const notice = { subject: `cleared: ${problem.subject}`, text: `${problem.summary}\n\n${how}` };
    await mailOperators(db, config, { ...notice, isFailureReport: true });
  }
  return problems.length > 0;
}

/** The keys of the addresses that the configuration has dropped. No mail will reach those. */
export async function removedAddresses({ db, config }: Omit<ProblemContext, "now">): Promise<string[]> {
  const problems = await problemsUnder(db, PREFIX);
  if (problems.length === 0) return [];
  const used = new Set([...config.mail.operators, ...[...config.partners.values()].flatMap(({ email }) => email)]);
  return problems.map(({ key }) => key).filter((key) => !used.has(key.slice(PREFIX.length)));
}
