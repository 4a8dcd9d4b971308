// Holds a response file between reading and its transaction. Each result is serialised once, as the response is read,
// into a temporary file of the bytes to store and send. The transaction needs only a summary of each response.
import type { Finding } from "../../../records/findings.js";
import type { Spool } from "../../../store/spool.js";
import { ByteReader, type Source } from "../../../system/bytes.js";
import { sumOf } from "../../../system/collections.js";
import type { ReadContext } from "../../../contract/exchange.js";
import type { Months } from "../months.js";
import type { ResponseFile } from "./response-file.js";
import { checkResponse, summaryOf, type OpenRequest, type ResponseSummary } from "./response-rules.js";
import { resultOf, withinRange, type Result } from "./result.js";

/** A result's position in the temporary file. If `range` is set, balances outside it must be dropped. */
export interface ResultPlace extends Pick<OpenRequest, "range"> {
  offset: number;
  length: number;
}

export interface StagedResponse extends ResponseSummary {
  errors: Finding[];
  /** Empty if the response has errors. */
  result: ResultPlace;
}

export interface StagedFile {
  responses: Spool<StagedResponse>;
  results: Source;
}

/** A batch of staged responses ends at this many balances and errors, so large responses make smaller batches. */
const BATCH_WEIGHT = 20_000;
const SKIP_BYTES = 1 << 16;

export async function stageResponses(
  file: ResponseFile,
  { institution, possible }: { institution: string; possible: Months },
  { spool, stage }: ReadContext,
): Promise<StagedFile> {
  const responses = spool<StagedResponse>();
  async function* results(): AsyncGenerator<Buffer> {
    let [offset, weight] = [0, 0];
    for await (const batch of file.batches()) {
      const source = { institution, effectiveDate: file.effectiveDate };
      const staged: StagedResponse[] = [];
      const jsons: string[] = [];
      for (const response of batch) {
        const errors = checkResponse(response, possible);
        const json = errors.length > 0 ? "" : JSON.stringify(resultOf(response, source));
        const length = Buffer.byteLength(json);
        staged.push({ ...summaryOf(response), errors, result: { offset, length } });
        jsons.push(json);
        offset += length;
        weight += errors.length + sumOf(response.accounts, ({ balances }) => balances.length);
      }
      await responses.add(staged);
      if (weight >= BATCH_WEIGHT) {
        await responses.endBatch();
        weight = 0;
      }
      yield Buffer.from(jsons.join(""));
    }
  }
  return { responses, results: await stage(results()) };
}

/** Returns results as JSON, in the order in which they were staged. */
export class ResultReader {
  private readonly input: ByteReader;
  private offset = 0;

  constructor({ results }: StagedFile) {
    this.input = new ByteReader(results.read());
  }

  async read({ offset, length, range }: ResultPlace): Promise<Buffer> {
    for (let left = offset - this.offset; left > 0; left -= SKIP_BYTES)
      await this.input.takeChunks(Math.min(left, SKIP_BYTES));
    this.offset = offset + length;
    const json = await this.input.take(length);
    if (json.length < length) throw new Error("The temporary file of results is cut off.");
    return range ? Buffer.from(JSON.stringify(withinRange(JSON.parse(json.toString()) as Result, { range }))) : json;
  }

  close(): Promise<void> {
    return this.input.close();
  }
}
