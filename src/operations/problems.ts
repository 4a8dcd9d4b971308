import { sql, type SqlBool } from "kysely";
import type { Config } from "../config/schema.js";
import type { Db, FileRow } from "../store/tables.js";

export interface StuckQueue {
  lane: string;
  failures: number;
  fault: string;
  retryAt: string;
  waiting: number;
}

/** The stored problems that need an operator. */
export interface Problems {
  failed: FileRow[];
  /** Pushes of which the hub does not know whether they arrived. */
  unconfirmed: FileRow[];
  stuck: StuckQueue[];
  late: { partner: string; what: string; dueAt: string }[];
}

const MAX_FAILED = 100;

export async function problemsOf(db: Db, config: Config): Promise<Problems> {
  const failed = await db
    .selectFrom("files")
    .selectAll()
    .where("status", "=", "failed")
    .where("dismissed_at", "is", null)
    .orderBy("position", "desc")
    .limit(MAX_FAILED)
    .execute();
  const unconfirmed = await db
    .selectFrom("files")
    .selectAll()
    .where(sql<SqlBool>`unconfirmed = 1`)
    .where("status", "=", "delivered")
    .orderBy("position", "desc")
    .limit(MAX_FAILED)
    .execute();
  const stuck = await db
    .selectFrom("outbox as first")
    .select((eb) => [
      "lane",
      "failures",
      "fault",
      "retry_at",
      eb
        .selectFrom("outbox")
        .select(eb.fn.countAll<number>().as("count"))
        .whereRef("outbox.lane", "=", "first.lane")
        .as("waiting"),
    ])
    .where("failures", ">", 0)
    .orderBy("lane")
    .execute();
  return {
    failed,
    unconfirmed,
    stuck: stuck.map(({ lane, failures, fault, retry_at, waiting }) => ({
      lane,
      failures,
      fault: fault ?? "",
      retryAt: retry_at ?? "",
      waiting: waiting ?? 0,
    })),
    late: await db
      .selectFrom("deadlines")
      .select(["partner", "what", "due_at as dueAt"])
      .where("state", "=", "late")
      .execute(),
  };
}
