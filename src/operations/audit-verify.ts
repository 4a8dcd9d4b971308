// Each head is read before its chain, so a daemon can go on writing: what it adds comes after the head.
import { join } from "node:path";
import { z } from "zod";
import { digestOf, exactLines, lineHash, parseChained, startOfLog, startsChained } from "../site/audit/log-lines.js";
import type { Site } from "../site/site.js";
import { accessLogNames, dayOfLog, logHead, logList, type LogList } from "../store/access-log-heads.js";
import { auditHead, entryHash, isUpgrading } from "../store/audit.js";
import { KEYS_PER_QUERY, pagesBy } from "../store/bulk.js";
import type { ChainEnd } from "../store/signed-facts.js";
import type { Db } from "../store/tables.js";
import { unlessMissing, UserError } from "../system/errors.js";
import { plural } from "../system/text.js";
import { parseAccessLine } from "./audit-trail.js";
import { ChainCheck, type ChainFault, type Witness } from "./chain-check.js";

const TRAIL = "audit";
const MAX_FAULTS = 200;
const HEAD_LOST = "Its head in the database is missing or was changed, so its end may have been cut off.";

/** The end of the trail, as `audit`, and of each access log, by its name. */
export type Heads = Record<string, ChainEnd>;

export interface Verification {
  isIntact: boolean;
  entries: number;
  accessLogs: number;
  accessLines: number;
  /** The first of them. */
  faults: ChainFault[];
  faultCount: number;
  notes: string[];
  heads: Heads;
}

const savedResult = z.object({
  heads: z
    .record(z.string().regex(/^(audit|access-[\w.-]+)$/), z.object({ position: z.int().min(0), chain: z.string() }))
    .refine((heads) => TRAIL in heads),
});

export function savedHeads(text: string, path: string): Heads {
  try {
    return savedResult.parse(JSON.parse(text)).heads;
  } catch {
    throw new UserError(`${path} is not the output of batchdock audit verify --json.`);
  }
}

export async function verifyAudit(db: Db, site: Site, saved: Heads = {}): Promise<Verification> {
  const verifier = new Verifier(db, site, saved, await isUpgrading(db, site.keyring));
  await verifier.checkTrail();
  await verifier.checkAccessLogs();
  return verifier.result;
}

class Verifier {
  readonly result: Verification = {
    isIntact: true,
    entries: 0,
    accessLogs: 0,
    accessLines: 0,
    faults: [],
    faultCount: 0,
    notes: [],
    heads: {},
  };
  private readonly olderLogs: string[] = [];

  constructor(
    private readonly db: Db,
    private readonly site: Site,
    private readonly saved: Heads,
    private readonly hasOlderNodes: boolean,
  ) {
    if (hasOlderNodes)
      this.result.notes.push("An older node is running. What it writes is not checked until it has stopped.");
  }

  async checkTrail(): Promise<void> {
    const { db, site, result } = this;
    const head = await auditHead(db, site.keyring);
    if (!head) this.report({ place: "audit trail", message: HEAD_LOST });
    const check = new ChainCheck({ position: 0, chain: "" }, this.witnesses(TRAIL, head), this.report);
    for await (const page of pagesBy(db.selectFrom("audit").selectAll().limit(KEYS_PER_QUERY), ["position"])) {
      for (const { chain, ...entry } of page) {
        const { position, at } = entry;
        if (chain === null && this.hasOlderNodes && head && position > head.position) continue;
        check.add(
          `audit trail, entry ${position} (${at})`,
          chain === null ? undefined : { position, chain },
          (previous) => entryHash(site.keyring, previous, entry),
        );
      }
    }
    check.finish("audit trail");
    [result.entries, result.heads[TRAIL]] = [check.count, check.end];
    if (head?.older) {
      const { position, sealedAt } = head.older;
      result.notes.push(
        `The trail up to entry ${position} is from an older release. It was sealed at ${sealedAt}, and a change before then cannot be seen.`,
      );
    }
  }

  async checkAccessLogs(): Promise<void> {
    const { db, site, result } = this;
    const list = await logList(db, site.keyring);
    if (!list) {
      const message = "The list of files in the database is missing or was changed, so a file may have been removed.";
      this.report({ place: "access log", message });
    }
    const saved = Object.keys(this.saved).filter((name) => name !== TRAIL && dayOfLog(name) >= (list?.keptFrom ?? ""));
    const names = new Set([...(list?.names ?? []), ...saved, ...(await accessLogNames(site.paths.logs))]);
    for (const name of [...names].sort()) {
      if (list?.expired.includes(name) && !list.names.includes(name)) {
        result.notes.push(`data/logs/${name} was not checked, since retention has given it up.`);
        continue;
      }
      const faults = await unlessMissing(this.checkLog(name, list));
      if (faults?.length === 0) continue;
      // Retention may have given the file up since the list was read.
      const now = await logList(db, site.keyring);
      if (now?.keptFrom !== list?.keptFrom && dayOfLog(name) < (now?.keptFrom ?? "")) continue;
      for (const fault of faults ?? [{ place: `data/logs/${name}`, message: "The file was removed." }])
        this.report(fault);
    }
    if (list?.keptFrom) result.notes.push(`Retention has removed the access logs from before ${list.keptFrom}.`);
    const sealedAt = this.olderLogs.sort().at(-1);
    if (sealedAt)
      result.notes.push(
        `An older release wrote lines of ${plural(this.olderLogs.length, "access log")}. They were sealed at ${sealedAt}, and a change before then cannot be seen.`,
      );
  }

  private async checkLog(name: string, list: LogList | undefined): Promise<ChainFault[]> {
    const { db, site, result } = this;
    const [path, place] = [join(site.paths.logs, name), `data/logs/${name}`];
    const faults: ChainFault[] = [];
    const head = await logHead(db, site.keyring, name);
    if (!head && list?.names.includes(name)) faults.push({ place, message: HEAD_LOST });
    else if (!head && this.hasOlderNodes && !(await startsChained(path))) return [];

    const older = await digestOf(path, head?.older?.bytes ?? 0);
    if (head?.older) this.olderLogs.push(head.older.sealedAt);
    if (head?.older && older.sha256 !== head.older.sha256)
      faults.push({
        place,
        message: `Its first ${head.older.bytes} bytes, which an older release wrote, were changed or cut.`,
      });

    const start = startOfLog(site.keyring, name, head?.older);
    const check = new ChainCheck(start, this.witnesses(name, head), (fault) => faults.push(fault));
    let number = older.lineEnds;
    for await (const { text, isEnded } of exactLines(path, older.bytes)) {
      // This ends a line that the older release left unfinished.
      if (number++ === older.lineEnds && older.isUnfinished && text === "") continue;
      const line = parseChained(text);
      // The export shows a line without its end, if it can be read.
      if (isEnded || parseAccessLine(text) !== undefined)
        check.add(`${place}:${number}`, line, (previous) => lineHash(site.keyring, previous, line?.body ?? ""));
      else result.notes.push(`${place}:${number} is unfinished, as a crash or a full disk leaves a line.`);
    }
    check.finish(place);
    result.accessLogs++;
    result.accessLines += older.lineEnds + check.count;
    // Lines after the head may not be synced yet, and a power cut must not make a saved head wrong.
    if (head) result.heads[name] = { position: head.position, chain: head.chain };
    return faults;
  }

  private witnesses(name: string, head: ChainEnd | undefined): Witness[] {
    const saved = this.saved[name];
    return [
      ...(head ? [{ ...head, source: "the hub's head" }] : []),
      ...(saved ? [{ ...saved, source: "the saved head" }] : []),
    ];
  }

  private readonly report = (fault: ChainFault): void => {
    this.result.isIntact = false;
    if (this.result.faultCount++ < MAX_FAULTS) this.result.faults.push(fault);
  };
}
