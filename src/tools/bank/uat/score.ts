import { readResponseFile } from "../../../exchanges/e4641/responses/response-file.js";
import {
  addToSheet,
  blankSheet,
  mistakesOfFile,
  scoreOf,
  type Score,
  type ScoredFile,
} from "../../../exchanges/e4641/uat/score-sheet.js";
import type { TestSet } from "../../../exchanges/e4641/uat/test-set.js";
import { openFile, Undecryptable, type DecryptOptions } from "../../offline/encryption.js";
import { offlineOptions } from "../../offline/input.js";

/** Scores the files in order, as the hub would receive them. */
export async function score(set: TestSet, paths: string[], keys: DecryptOptions): Promise<Score> {
  const { now } = offlineOptions();
  const sheet = blankSheet();
  for (const path of paths) addToSheet(sheet, set.cases, await readResponses(path, keys), now);
  return scoreOf(set, sheet);
}

async function readResponses(file: string, keys: DecryptOptions): Promise<ScoredFile> {
  try {
    const read = await readResponseFile(await openFile(file, keys), offlineOptions(true));
    return { file, mistakes: mistakesOfFile(read), responses: read.responses };
  } catch (error) {
    if (!(error instanceof Undecryptable)) throw error;
    return { file, mistakes: [{ name: "KEYS", detail: error.message }], responses: [] };
  }
}
