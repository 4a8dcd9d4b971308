// Merges three sorted sources into one record of who did what: the SFTP access log, the files, and the actions.
import { join } from "node:path";
import { listDeferred } from "../site/accounts/console-writes.js";
import { readTextLines } from "../records/lines.js";
import type { AccessEvent } from "../pipeline/mailbox/access-log.js";
import type { SitePaths } from "../config/paths.js";
import { KEYS_PER_QUERY, pagesBy } from "../store/bulk.js";
import { accessLogNames, dayOfLog } from "../store/access-log-heads.js";
import type { AuditEntry } from "../store/audit.js";
import type { Db } from "../store/tables.js";
import { fileSource } from "../system/bytes.js";
import { groupBy } from "../system/collections.js";
import { merged } from "../system/merge.js";

export const AUDIT_COLUMNS = [
  "time",
  "source",
  "event",
  "actor",
  "partner",
  "address",
  "file",
  "name",
  "sha256",
  "detail",
] as const;

export type AuditEvent = Record<"time" | "source" | "event", string> &
  Partial<Record<(typeof AUDIT_COLUMNS)[number], string>>;

/** Times in the database's format. `until` is not included. */
export interface Span {
  since: string;
  until: string;
}

const isEarlier = (a: AuditEvent, b: AuditEvent): boolean => a.time < b.time;

export function auditTrail(db: Db, paths: SitePaths, span: Span): AsyncGenerator<AuditEvent> {
  const sources = [
    accessEvents(paths.logs, span),
    fileEvents(db, "created_at", span),
    fileEvents(db, "finished_at", span),
    actionEvents(db, paths.deferred, span),
  ];
  return merged(sources, isEarlier);
}

type Events = AsyncGenerator<AuditEvent, undefined>;

/** The oldest first. On PostgreSQL a day has a file for each machine. */
export async function accessLogDays(logFolder: string): Promise<{ day: string; names: string[] }[]> {
  return [...groupBy(await accessLogNames(logFolder), dayOfLog)].map(([day, ofDay]) => ({ day, names: ofDay }));
}

/** Returns `undefined` for a line that a crash or a full disk truncated. */
export function parseAccessLine(text: string): (AccessEvent & { time: string }) | undefined {
  try {
    return JSON.parse(text) as AccessEvent & { time: string };
  } catch {
    return undefined;
  }
}

export function detailOf({ to, bytes, reason, method, key, client }: AccessEvent): string {
  return Object.entries({ to, bytes, reason, method, key, client })
    .flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${value}`))
    .join("; ");
}

async function* accessEvents(logFolder: string, span: Span): Events {
  for (const { day, names } of await accessLogDays(logFolder)) {
    if (day < span.since.slice(0, 10) || day > span.until.slice(0, 10)) continue;
    yield* merged(
      names.map((name) => eventsOfLog(join(logFolder, name), span)),
      isEarlier,
    );
  }
}

async function* eventsOfLog(path: string, { since, until }: Span): Events {
  for await (const lines of readTextLines(await fileSource(path), { maxRecordBytes: 1 << 20 })) {
    for (const entry of lines.flatMap(({ text }) => parseAccessLine(text) ?? [])) {
      const { time, event, partner, address, path: name } = entry;
      const detail = detailOf(entry);
      if (time >= since && time < until)
        yield { time, source: "sftp", event, actor: partner, partner, address, name, detail };
    }
  }
}

async function* fileEvents(db: Db, column: "created_at" | "finished_at", { since, until }: Span): Events {
  const files = db
    .selectFrom("files")
    .selectAll()
    .where(column, ">=", since)
    .where(column, "<", until)
    .limit(KEYS_PER_QUERY);
  for await (const page of pagesBy(files, [column, "position"])) {
    const parts = await db
      .selectFrom("parts")
      .select(["file_id", "sha256"])
      .where("position", ">=", 0)
      .where(
        "file_id",
        "in",
        page.map(({ id }) => id),
      )
      .orderBy("position")
      .execute();
    const partsByFile = groupBy(parts, (part) => part.file_id);
    for (const file of page) {
      const common = {
        time: file[column] ?? "",
        source: "file",
        partner: file.partner,
        file: file.id,
        name: `${file.folder}/${file.name}`,
      };
      const sha256 = partsByFile
        .get(file.id)
        ?.map((part) => part.sha256)
        .join(" ");
      yield column === "created_at"
        ? {
            ...common,
            event: file.direction === "in" ? "received" : "made",
            sha256,
            detail: file.cause ? `cause: ${file.cause}` : undefined,
          }
        : {
            ...common,
            event: file.status,
            detail: `records: ${file.records}; accepted: ${file.accepted}; rejected: ${file.rejected}`,
          };
    }
  }
}

async function* actionEvents(db: Db, deferredFolder: string, { since, until }: Span): Events {
  // Entries that wait for SQLite's lock are read first, since they may move to the table meanwhile.
  const deferred = (await listDeferred(deferredFolder)).flatMap(({ write }) => write.audit ?? []);
  const unseen = new Map(deferred.filter(({ at }) => at >= since && at < until).map((entry) => [entry.id, entry]));
  const entries = db
    .selectFrom("audit")
    .selectAll()
    .where("at", ">=", since)
    .where("at", "<", until)
    .limit(KEYS_PER_QUERY);
  for await (const page of pagesBy(entries, ["position"])) {
    for (const entry of page) {
      unseen.delete(entry.id);
      yield actionEvent(entry);
    }
  }
  yield* [...unseen.values()].map(actionEvent);
}

function actionEvent({ at, action, actor, detail }: AuditEntry): AuditEvent {
  return { time: at, source: "action", event: action, actor, detail };
}
