// One record of who did what, from three that are each in their order: the SFTP access log, the files, and the actions.
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { readTextLines } from "../records/lines.js";
import type { AccessEvent } from "../sftp/access-log.js";
import { KEYS_PER_QUERY, pagesBy } from "../store/bulk.js";
import type { Db } from "../store/tables.js";
import { fileSource } from "../system/bytes.js";
import { groupBy } from "../system/collections.js";
import { unlessMissing } from "../system/errors.js";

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

/** Instants as the store keeps them. `until` is not included. */
export interface Span {
  since: string;
  until: string;
}

export async function* auditTrail(db: Db, logFolder: string, span: Span): AsyncGenerator<AuditEvent> {
  const sources = [
    accessEvents(logFolder, span),
    fileEvents(db, "created_at", span),
    fileEvents(db, "finished_at", span),
    actionEvents(db, span),
  ];
  const heads: (AuditEvent | undefined)[] = [];
  const advance = async (index: number): Promise<void> => {
    heads[index] = (await sources[index]?.next())?.value;
  };
  for (const index of sources.keys()) await advance(index);
  for (;;) {
    const [earliest] = heads
      .filter((head) => head !== undefined)
      .sort((a, b) => Number(a.time > b.time) - Number(a.time < b.time));
    if (!earliest) return;
    yield earliest;
    await advance(heads.indexOf(earliest));
  }
}

type Events = AsyncGenerator<AuditEvent, undefined>;

export async function accessLogFiles(logFolder: string): Promise<{ day: string; path: string }[]> {
  return ((await unlessMissing(readdir(logFolder))) ?? [])
    .flatMap((name) => /^access-(\d{4}-\d\d-\d\d)\.jsonl$/.exec(name)?.slice(1) ?? [])
    .sort()
    .map((day) => ({ day, path: join(logFolder, `access-${day}.jsonl`) }));
}

/** A line that a crash or a full disk cut off is passed over. */
export function parseAccessLine(text: string): (AccessEvent & { time: string }) | undefined {
  try {
    return JSON.parse(text) as AccessEvent & { time: string };
  } catch {
    return undefined;
  }
}

export function detailOf({ to, bytes, reason, key, client }: AccessEvent): string {
  return Object.entries({ to, bytes, reason, key, client })
    .flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${value}`))
    .join("; ");
}

async function* accessEvents(logFolder: string, { since, until }: Span): Events {
  for (const { day, path } of await accessLogFiles(logFolder)) {
    if (day < since.slice(0, 10) || day > until.slice(0, 10)) continue;
    for await (const lines of readTextLines(await fileSource(path), { maxRecordBytes: 1 << 20 })) {
      for (const entry of lines.flatMap(({ text }) => parseAccessLine(text) ?? [])) {
        const { time, event, partner, address, path: name } = entry;
        const detail = detailOf(entry);
        if (time >= since && time < until)
          yield { time, source: "sftp", event, actor: partner, partner, address, name, detail };
      }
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

async function* actionEvents(db: Db, { since, until }: Span): Events {
  const entries = db
    .selectFrom("audit")
    .selectAll()
    .where("at", ">=", since)
    .where("at", "<", until)
    .limit(KEYS_PER_QUERY);
  for await (const page of pagesBy(entries, ["position"])) {
    for (const { at, action, actor, detail } of page)
      yield { time: at, source: "action", event: action, actor, detail };
  }
}
