import { access, constants, statfs } from "node:fs/promises";
import { setTimeout as delay } from "node:timers/promises";
import { Counter, Gauge, Registry } from "prom-client";
import { countWaitingBehind } from "../../site/holds/comparison.js";
import { urgencyOf } from "../../site/holds/urgency.js";
import { UNFINISHED } from "../../store/files.js";
import { findHold, heldFiles } from "../../store/holds.js";
import { toDbTime } from "../../system/clock.js";
import { PROBLEM_KINDS, type ProblemKind } from "../../store/problem-kinds.js";
import { cachedPgpInventory } from "./views/overview.js";
import { jobsOf } from "./views/site.js";
import { STAFF, type App, type RequestContext, type WebContext } from "./request-context.js";

/** A query to an unreachable database may hang instead of failing. */
const READY_WITHIN_MS = 3000;

async function failAfter(ms: number): Promise<never> {
  await delay(ms, undefined, { ref: false });
  throw new Error("No answer.");
}

export function monitoringRoutes(app: App, { hub, store: { db } }: WebContext): void {
  const open = { method: ["GET", "HEAD"], config: { access: "public" as const } };
  app.route({ ...open, url: "/healthz", handler: () => ({ status: "ok" }) });
  app.route({
    ...open,
    url: "/readyz",
    async handler(_request, reply) {
      const checks = {
        database: Promise.race([db.selectFrom("site").select("name").limit(1).execute(), failAfter(READY_WITHIN_MS)]),
        mailboxes: access(hub.site.paths.uploads, constants.W_OK),
      };
      const results = await Promise.allSettled(Object.values(checks));
      const failing = Object.keys(checks).filter((_, index) => results[index]?.status === "rejected");
      return failing.length > 0 ? reply.code(503).send({ status: "not ready", failing }) : { status: "ready" };
    },
  });
  app.get("/metrics", { config: { access: [...STAFF, "monitor"] } }, async ({ context }, reply) => {
    const registry = new Registry();
    await measureTotals(context, registry);
    await measureState(context, registry);
    await measureProblems(context, registry);
    await measureHolds(context, registry);
    return reply.type(registry.contentType).send(await registry.metrics());
  });
}

/** These come from the store, so they survive restarts. */
async function measureTotals({ db, web }: RequestContext, registry: Registry): Promise<void> {
  const counter = (name: string, help: string, labelNames: string[]): Counter =>
    new Counter({ name: `batchdock_${name}_total`, help, labelNames, registers: [registry] });
  const files = counter("files", "Files that have reached a final status.", ["exchange", "direction", "status"]);
  const records = counter("records", "Records in received files.", ["exchange", "result"]);
  const totals = await db
    .selectFrom("file_totals")
    .select(({ fn }) => [
      "exchange",
      "direction",
      "status",
      fn.sum<number>("files").as("files"),
      fn.sum<number>("records").as("records"),
      fn.sum<number>("rejected").as("rejected"),
    ])
    .groupBy(["exchange", "direction", "status"])
    .execute();
  for (const { exchange, direction, status, ...sums } of totals) {
    files.inc({ exchange, direction, status }, sums.files);
    if (direction === "out") continue;
    records.inc({ exchange, result: "accepted" }, sums.records - sums.rejected);
    records.inc({ exchange, result: "rejected" }, sums.rejected);
  }
  const logins = counter("logins", "Log-ins since the daemon started.", ["service", "result"]);
  for (const [service, results] of Object.entries(web.hub.logins)) {
    for (const [result, count] of Object.entries(results)) logins.inc({ service, result }, count);
  }
}

function gaugesIn(registry: Registry): (name: string, help: string, labelNames?: string[]) => Gauge {
  return (name, help, labelNames = []) =>
    new Gauge({ name: `batchdock_${name}`, help, labelNames, registers: [registry] });
}

async function measureProblems({ db, now }: RequestContext, registry: Registry): Promise<void> {
  const gauge = gaugesIn(registry);
  const rows = await db
    .selectFrom("problems")
    .select(({ fn }) => ["kind", fn.countAll<number>().as("count"), fn.min("since").as("oldest")])
    .where("closed_at", "is", null)
    .groupBy("kind")
    .execute();
  const countOf = (kind: ProblemKind): number => rows.find((row) => row.kind === kind)?.count ?? 0;
  const open = gauge("problems_open", "Open problems.", ["kind"]);
  for (const kind of PROBLEM_KINDS) open.set({ kind }, countOf(kind));
  const ages = rows.map(({ oldest }) => (now.toMillis() - Date.parse(oldest)) / 1000);
  gauge("problem_oldest_seconds", "How long the oldest of those has been open.").set(Math.max(0, ...ages));
  gauge("files_failed", "Failed files that wait for a replay.").set(countOf("failed"));
  gauge("files_late", "Expected files that have not arrived.").set(countOf("late"));
}

async function measureHolds({ db, now }: RequestContext, registry: Registry): Promise<void> {
  const gauge = gaugesIn(registry);
  const held = gauge("files_held", "Files that wait for a release or a refusal.");
  const overdue = gauge("files_held_overdue", "Those of them that keep somebody waiting, such as for a benefit.");
  const behind = gauge("files_behind_hold", "Arrivals that wait behind a held file.");
  for (const file of await heldFiles(db)) {
    held.inc();
    if (urgencyOf((await findHold(db, file.id))?.preview?.firstDue?.at, now) === "overdue") overdue.inc();
    behind.inc(await countWaitingBehind(db, file));
  }
}

async function measureState(context: RequestContext, registry: Registry): Promise<void> {
  const { db, now, web } = context;
  const gauge = gaugesIn(registry);
  const waiting = await db
    .selectFrom("files")
    .select(({ fn }) => [fn.countAll<number>().as("count"), fn.min("due_at").as("oldest")])
    .where("status", "in", UNFINISHED)
    .where("direction", "=", "in")
    .where("due_at", "<=", toDbTime(now))
    // These wait for a person, and do not show that the hub is slow.
    .where("partner", "not in", db.selectFrom("files").select("partner").where("status", "=", "held"))
    .executeTakeFirstOrThrow();
  gauge("files_waiting", "Arrivals that are due and not yet processed.").set(waiting.count);
  gauge("intake_lag_seconds", "How long the oldest of those has been due.").set(
    waiting.count > 0 ? (now.toMillis() - Date.parse(waiting.oldest)) / 1000 : 0,
  );

  const depth = gauge("outbox_depth", "Pending deliveries.", ["kind"]);
  for (const kind of ["mailbox", "mail", "webhook"]) depth.set({ kind }, 0);
  for (const { lane, count } of await db
    .selectFrom("outbox")
    .select((eb) => ["lane", eb.fn.countAll<number>().as("count")])
    .groupBy("lane")
    .execute()) {
    depth.inc({ kind: lane.split("/")[0] ?? "" }, count);
  }
  // A sign-off does not get a queue moving, so this counts the queues and not their problems.
  const stuck = await db.selectFrom("outbox").select("lane").where("failures", ">", 0).execute();
  gauge("outbox_stuck_lanes", "Receivers to which delivery is failing.").set(stuck.length);
  gauge("faults", "Background tasks that are waiting for a retry.").set(web.hub.retries.current().length);

  const overdue = gauge("job_overdue_seconds", "How long a job has been overdue.", ["name"]);
  for (const { name, nextAt } of await jobsOf(context))
    overdue.set({ name }, Math.max(0, (now.toMillis() - Date.parse(nextAt)) / 1000));
  const expiry = gauge("key_expiry_timestamp_seconds", "When a PGP key expires.", ["file"]);
  for (const { file, expires } of await cachedPgpInventory(web.hub.site))
    if (expires) expiry.set({ file }, expires.getTime() / 1000);
  const { bavail, bsize } = await statfs(web.hub.site.paths.data);
  gauge("disk_free_bytes", "Free disk space for the site's data.").set(bavail * bsize);
  gauge("resident_memory_bytes", "The daemon's resident memory.").set(process.memoryUsage.rss());
}
