// A sandbox scores the responses to its test sets in the transaction that applies their file.
import type { Commit } from "../../../contract/commit.js";
import type { Arrival, ReadContext } from "../../../contract/exchange.js";
import type { Source } from "../../../system/bytes.js";
import { toDbTime } from "../../../system/clock.js";
import { ResponseFile } from "../responses/response-file.js";
import type { Response } from "../responses/response.js";
import { tablesOf } from "../tables.js";
import { casesOf, describeAttempt, latestAttempts, type Attempt } from "./attempts.js";
import { idPrefixOf } from "./cases.js";
import { addToSheet, mistakesOfFile, scoreOf, type ScoredFile, type ScoreSheet } from "./score-sheet.js";

/** Reads the file once more, strictly, if the bank has a test set. Returns what the transaction must do. */
export async function readTestAnswers(
  arrival: Arrival,
  source: Source,
  { db, config }: ReadContext,
): Promise<(commit: Commit) => Promise<void>> {
  const attempts = config.sandbox ? [...(await latestAttempts(db, arrival.partner.id)).values()] : [];
  if (attempts.length === 0) return () => Promise.resolve();
  const file = new ResponseFile(source, { limits: config.limits, strict: true });
  const answers: Response[] = [];
  for await (const batch of file.batches())
    for (const response of batch) if (attempts.some((attempt) => belongsTo(attempt, response))) answers.push(response);

  return async (commit) => {
    // A set may have been issued again since.
    for (const attempt of (await latestAttempts(commit.db, arrival.partner.id)).values()) {
      const responses = answers.filter((response) => belongsTo(attempt, response));
      const isErased = attempt.details.length === 0;
      if (responses.length > 0 && !isErased)
        await scoreFile(commit, arrival, attempt, { file: arrival.id, mistakes: mistakesOfFile(file), responses });
    }
  };
}

function belongsTo({ name, seed }: Attempt, { requestId }: Response): boolean {
  return requestId.startsWith(idPrefixOf(name, seed));
}

async function scoreFile(commit: Commit, arrival: Arrival, attempt: Attempt, scored: ScoredFile): Promise<void> {
  const { db, keyring, now } = commit;
  const { name } = attempt;
  const cases = casesOf(attempt).map(({ testCase }) => testCase);
  const sheet = keyring.unseal(attempt.details) as ScoreSheet;
  // A rejected file may be replayed.
  sheet.fileMistakes = sheet.fileMistakes.filter(({ file }) => file !== arrival.id);
  addToSheet(sheet, cases, scored, arrival.receivedAt);
  const { correct, passed } = scoreOf({ name, cases }, sheet);
  const changes = {
    correct,
    scored_file_id: arrival.id,
    scored_at: toDbTime(now),
    passed_file_id: passed ? (attempt.passed_file_id ?? arrival.id) : null,
    passed_at: passed ? (attempt.passed_at ?? toDbTime(now)) : null,
    details: keyring.seal(sheet),
  };
  await tablesOf(db).updateTable("e4641_test_sets").set(changes).where("file_id", "=", attempt.file_id).execute();
  await commit.notify(arrival.partner, {
    subject: `Test set ${name}: ${passed ? "passed" : "not passed"}`,
    text: `The responses in ${arrival.name} were scored. ${describeAttempt({ ...attempt, ...changes })}`,
    fileId: arrival.id,
  });
}
