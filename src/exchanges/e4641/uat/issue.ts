// A test set's requests are real ones without an agency, so the bank meets the same files, mail and errors as it will
// on the real site.
import { z } from "zod";
import type { Partner } from "../../../config/schema.js";
import type { Commit } from "../../../contract/commit.js";
import type { Action } from "../../../contract/exchange.js";
import { toDbTime } from "../../../system/clock.js";
import { UserError } from "../../../system/errors.js";
import { oneOf } from "../../../system/text.js";
import { RequestBatch } from "../lifecycle/request-batch.js";
import { sendRequestFile } from "../requests/request-job.js";
import { writeRequest } from "../requests/request-xml.js";
import type { AssetRequest } from "../requests/request.js";
import { ZONE } from "../settings.js";
import { NOT_YET_SENT, tablesOf, TEST_AGENCY } from "../tables.js";
import { attemptsOf, casesOf, type Attempt } from "./attempts.js";
import { idPrefixOf, requestOf } from "./cases.js";
import { blankSheet } from "./score-sheet.js";
import { SET_NAMES, type SetName } from "./test-set.js";

const MAX_SEED = 9999;

const issue = z.object({ partner: z.string(), set: z.string().optional(), hardCases: z.boolean().default(false) });

/** Without a set's name, it issues the first that the bank has not passed. */
export const issueTestSet: Action = async (commit, input) => {
  const { db, config, keyring, now } = commit;
  const { partner, set, hardCases } = issue.parse(input);
  if (!config.sandbox)
    throw new UserError(
      "Only a sandbox issues test sets, since a real bank would take them for real requests. Make one with batchdock init --sandbox.",
    );
  const bank = config.partners.get(partner);
  if (bank?.exchange !== "e4641" || bank.role !== "institution")
    throw new UserError(`There is no institution "${partner}".`);
  const earlier = await attemptsOf(db, bank.id);
  const name = chooseSet(set, earlier);
  if (hardCases && name !== "stress") throw new UserError(`Only the set stress has hard cases, and this is ${name}.`);
  const replaced = earlier.findLast((attempt) => attempt.name === name);
  if (replaced) await cancelUnanswered(commit, replaced);

  const seed = await unusedSeed(commit, bank, name, (earlier.at(-1)?.seed ?? 0) + 1);
  const recipe = { name, seed, month: now.setZone(ZONE).toFormat("yyyyMM"), hard_cases: Number(hardCases) };
  const requests = casesOf(recipe).map(requestOf);
  const fileId = await send(commit, bank, requests);
  await tablesOf(db)
    .insertInto("e4641_test_sets")
    .values({
      ...recipe,
      file_id: fileId,
      partner: bank.id,
      issued_at: toDbTime(now),
      total: requests.length,
      correct: 0,
      details: keyring.seal(blankSheet()),
    })
    .execute();
  const replaces = replaced ? " It replaces the earlier attempt, and has new customers." : "";
  return `Issued the test set ${name} to ${bank.id}, with ${requests.length} requests.${replaces} The bank must load the set's invented accounts before it answers.`;
};

function chooseSet(wanted: string | undefined, earlier: Attempt[]): SetName {
  const isPassed = (name: SetName): boolean => earlier.some((attempt) => attempt.name === name && attempt.passed_at);
  const name = SET_NAMES.find((candidate) => (wanted === undefined ? !isPassed(candidate) : candidate === wanted));
  if (name) return name;
  const cause = wanted === undefined ? "The bank has passed every test set" : `There is no test set "${wanted}"`;
  throw new UserError(`${cause}. Name ${oneOf(SET_NAMES)}.`);
}

/** Otherwise they would become overdue. */
async function cancelUnanswered({ db, now }: Commit, { partner, name, seed }: Attempt): Promise<void> {
  await tablesOf(db)
    .updateTable("e4641_requests")
    .set({ state: "cancelled", cancelled_at: toDbTime(now) })
    .where("institution", "=", partner)
    .where("request_id", "like", `${idPrefixOf(name, seed)}%`)
    .where("agency", "=", TEST_AGENCY)
    .where("state", "in", ["queued", "sent"])
    .execute();
}

/** An agency may have submitted the `requests.csv` of a set that was made without the hub. */
async function unusedSeed({ db }: Commit, bank: Partner, name: SetName, first: number): Promise<number> {
  const requests = tablesOf(db)
    .selectFrom("e4641_requests")
    .select("request_id")
    .where("institution", "=", bank.id)
    .limit(1);
  for (let seed = first; seed <= MAX_SEED; seed++)
    if (!(await requests.where("request_id", "like", `${idPrefixOf(name, seed)}%`).executeTakeFirst())) return seed;
  throw new UserError(`${bank.id} has used up the request ids of test sets. Add the bank under another id.`);
}

async function send(commit: Commit, bank: Partner, requests: AssetRequest[]): Promise<string> {
  const { db, keyring, now, cause } = commit;
  const batch = new RequestBatch(db);
  const origin = { institution: bank.id, agency: TEST_AGENCY, submission_id: cause.id, queued_at: toDbTime(now) };
  for (const request of requests) {
    const content = {
      request_id: request.id,
      start_month: request.start,
      end_month: request.end,
      details: keyring.seal(request),
    };
    batch.put(
      { ...origin, ...content, ...NOT_YET_SENT, state: "queued", subject_hash: null, position: 0 },
      { state: "queued" },
    );
  }
  await batch.save();
  const today = now.setZone(ZONE).toFormat("yyyyMMdd");
  return sendRequestFile(
    commit,
    bank,
    requests.map((request) => ({ id: request.id, agency: TEST_AGENCY, xml: writeRequest(request, today) })),
  );
}
