import { basename, join } from "node:path";
import { kindOf, type ResponseKind } from "../../exchanges/e4641/responses/result.js";
import { ZONE } from "../../exchanges/e4641/settings.js";
import { offlineOptions } from "../offline/input.js";
import { formatFinding, isError, type Finding } from "../../records/findings.js";
import { fileSource } from "../../system/bytes.js";
import { groupBy } from "../../system/collections.js";
import { randomId, syncFolder, writeSynced } from "../../system/durable.js";
import { UserError } from "../../system/errors.js";
import { plural } from "../../system/text.js";
import { answer, willNotRespond } from "./answer.js";
import { BankKeys, type BankKeyOptions } from "./bank-keys.js";
import { Destination } from "./destination.js";
import type { ExportOptions } from "./export-row.js";
import { readHoldings, type Holdings } from "./holdings.js";
import { HubLink, type HubAddress } from "./hub-link.js";
import { Journal } from "./journal.js";
import { readRequests, type ReceivedRequest } from "./read-requests.js";
import { hubErrors, responseDocument, responseElement } from "./response-writer.js";

export interface RespondOptions extends ExportOptions, BankKeyOptions, Partial<HubAddress> {
  accounts: string;
  output?: string;
  state?: string;
  /** Also answers requests that the journal records as answered. */
  again?: boolean;
  /** Ids of requests that are answered by other means. */
  leave?: string[];
  say: (line: string) => void;
  complain: (line: string) => void;
}

/** The specification's limit for a request file. Beyond it, a new response file is started. */
const FILE_BYTES = 20_000_000;
const MAX_SHOWN = 100;
const BEYOND_FORMAT = "The customer has accounts that a batch response cannot carry. Ask for them by exception.";

/** Returns false where something could not be answered, or a row was refused. */
export async function respond(requestPaths: string[], options: RespondOptions): Promise<boolean> {
  const link = options.hub === undefined ? undefined : await HubLink.to({ ...options, hub: options.hub });
  if (!link && requestPaths.length === 0)
    throw new UserError("Name a request file, or the hub to fetch them from with --hub.");
  await fileSource(options.accounts);
  const keys = await BankKeys.from(options, link !== undefined);
  const destination = new Destination(link, options.output, options.again);
  const journal = new Journal(options.state ?? join(destination.folder, ".batchdock-responder"), link?.name ?? "files");
  try {
    await destination.deliver(journal, options.say);
    const run = new Run(options, keys, journal, destination);
    const pulled = (await link?.pull(journal)) ?? [];
    await run.answerFiles(requestPaths, pulled);
    return run.errorCount === 0;
  } finally {
    journal.close();
  }
}

class Run {
  errorCount = 0;
  private readonly checkOptions = offlineOptions();
  private readonly tally = new Map<ResponseKind, number>();
  /** Request files with a request that is still open. */
  private readonly unfinished = new Set<string>();
  private file = { elements: [] as string[], keys: [] as string[], bytes: 0 };
  private files = 0;

  constructor(
    private readonly options: RespondOptions,
    private readonly keys: BankKeys,
    private readonly journal: Journal,
    private readonly destination: Destination,
  ) {}

  async answerFiles(named: string[], pulled: string[]): Promise<void> {
    let asked: ReceivedRequest[] = [];
    for (const path of [...named, ...pulled]) {
      try {
        asked = asked.concat(
          await readRequests(
            path,
            await this.keys.open(path),
            this.checkOptions.limits,
            this.options.hub !== undefined,
          ),
        );
      } catch (error) {
        // One bad file from the hub must not block every later run.
        if (!(error instanceof UserError) || named.includes(path)) throw error;
        this.complain(error.message);
        this.unfinished.add(path);
      }
    }
    const open = this.stillOpen(asked);
    if (open.length > 0) await this.answerAll(open);
    for (const path of pulled) if (!this.unfinished.has(path)) await this.journal.archive(path);
    if (asked.length > 0) return;
    const advice = this.options.again
      ? ` To answer one again, name it: they are kept in ${this.journal.answered}.`
      : "";
    this.options.say(`No request file was waiting.${advice}`);
  }

  private stillOpen(asked: ReceivedRequest[]): ReceivedRequest[] {
    const { again, leave = [], say } = this.options;
    for (const { id, keys } of asked) if (leave.includes(id)) this.journal.noteAnswered(keys, "an exception");
    for (const id of leave) {
      if (!asked.some((request) => request.id === id))
        this.options.complain(`Warning: --leave ${id} names no request that is here.`);
    }
    const earlier = ({ id, keys }: ReceivedRequest): string =>
      again && !leave.includes(id) ? "" : (this.journal.answerTo(keys[0] ?? "") ?? "");
    const byTarget = groupBy(asked, earlier);
    for (const [target, { length }] of byTarget) {
      if (target) say(`${plural(length, "request")} had been answered, by ${target}. Use --again to answer again.`);
    }
    return byTarget.get("") ?? [];
  }

  private async answerAll(open: ReceivedRequest[]): Promise<void> {
    const { accounts: path, complain, say } = this.options;
    const report = (finding: Finding): void =>
      isError(finding) ? this.complain(formatFinding(finding, path)) : complain(formatFinding(finding, path));
    const wanted = new Set(open.flatMap(({ ssn, problem }) => (problem ? [] : [ssn])));
    const holdings = await readHoldings(path, wanted, { ...this.options, limits: this.checkOptions.limits, report });
    if (holdings.isUnusable) {
      for (const request of open) this.unfinished.add(request.path);
      return complain(
        `Nothing was answered, because an error in ${path} could affect any customer. Fix it, and run this again.`,
      );
    }
    // A request and its retransmission get one response, since a file may not have two. The latest copy may correct the
    // others, and file names do not show which is latest.
    const inOrder = open.toSorted((one, other) => one.created.localeCompare(other.created));
    let waiting = 0;
    for (const copies of groupBy(inOrder, ({ id }) => id).values()) {
      const request = copies.at(-1) as ReceivedRequest;
      const problem =
        request.problem ??
        (await this.answerOne(
          request,
          copies.flatMap(({ keys }) => keys),
          holdings,
        ));
      if (!problem) continue;
      waiting++;
      this.complain(`${basename(request.path)}:${request.line}  The request ${request.id} waits, as ${problem}.`);
      for (const copy of copies) this.unfinished.add(copy.path);
    }
    await this.finishFile();
    const counts = [...this.tally].map(([kind, count]) => `${count} ${kind}`);
    if (counts.length > 0)
      say(`Answered: ${counts.sort((a, b) => a.replace(/\d+/, "").localeCompare(b.replace(/\d+/, ""))).join(", ")}.`);
    if (waiting > 0)
      complain(
        `Not answered: ${waiting}. Fix the cause and run this again, or use --leave ID for one that goes by exception.`,
      );
  }

  /** Returns the reason if the request cannot be answered. */
  private async answerOne(request: ReceivedRequest, keys: string[], holdings: Holdings): Promise<string | undefined> {
    const badLine = holdings.badLineBySsn.get(request.ssn);
    if (badLine) return `line ${badLine} of the export has an error that affects its customer`;
    let made = answer(request, holdings.accountsBySsn.get(request.ssn) ?? [], this.options);
    let element = responseElement(made);
    const [problem] = await hubErrors(element, request, this.checkOptions);
    if (problem) {
      // Waiting would not help: the export is right, and the format cannot carry it.
      const verdict = `the hub would answer "${problem.code}": ${problem.message.replace(/\.$/, "")}`;
      made = { ...willNotRespond(request, BEYOND_FORMAT), warnings: [`it got Will Not Respond, as ${verdict}`] };
      element = responseElement(made);
      if ((await hubErrors(element, request, this.checkOptions)).length > 0) return verdict;
    }
    for (const warning of made.warnings) this.options.complain(`Warning about the request ${request.id}: ${warning}.`);

    const bytes = Buffer.byteLength(element);
    if (this.file.bytes + bytes > FILE_BYTES) await this.finishFile();
    this.file.elements.push(element);
    this.file.keys.push(...keys);
    this.file.bytes += bytes;
    const kind = kindOf({ response: made.refusal ? "N" : "Y", accounts: made.accounts });
    this.tally.set(kind, (this.tally.get(kind) ?? 0) + 1);
    return undefined;
  }

  private async finishFile(): Promise<void> {
    const { elements, keys } = this.file;
    if (elements.length === 0) return;
    this.file = { elements: [], keys: [], bytes: 0 };
    const { now } = this.checkOptions;
    const name = `SSA-${++this.files}_${now.setZone(ZONE).toFormat("yyyyMMddHHmmssSSS")}${this.keys.suffix}`;
    const file = { id: randomId(), target: this.destination.nextTarget(name), responses: elements.length };
    await writeSynced(
      join(this.journal.outgoing, file.id),
      await this.keys.encrypt(responseDocument(elements, now)),
      0o600,
    );
    await syncFolder(this.journal.outgoing);
    this.journal.enter(file, keys);
    await this.destination.deliver(this.journal, this.options.say);
  }

  private complain(line: string): void {
    if (++this.errorCount <= MAX_SHOWN) this.options.complain(line);
    else if (this.errorCount === MAX_SHOWN + 1) this.options.complain(`Only the first ${MAX_SHOWN} errors are shown.`);
  }
}
