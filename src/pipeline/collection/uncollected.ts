// Finds the outputs that have waited longer than their partner's `collectWithinHours`. It writes only if something has
// changed, so that it seldom waits for the write lock.
import { sql, type SelectQueryBuilder, type SqlBool } from "kysely";
import type { Config, Partner } from "../../config/schema.js";
import { NOT_COLLECTED, reviewCollectionProblem } from "../../contract/collection.js";
import type { ProblemContext } from "../../contract/problem-events.js";
import { clearProblem, problemKeys } from "../../contract/problems.js";
import { roleOf } from "../../exchanges/index.js";
import type { Db, Tables } from "../../store/tables.js";
import { toDbTime } from "../../system/clock.js";
import { excusedPartners } from "./suspensions.js";

/** Written as in the index `files_uncollected`. */
const UNCOLLECTED = sql<SqlBool>`delivered_to = 'mailbox' and collected_at is null`;

const prefixOf = (partnerId: string): string => `${NOT_COLLECTED}${partnerId}/`;

/** `db` is not a transaction. Returns whether a problem may have opened or cleared. */
export async function checkUncollected({ db, config, now }: ProblemContext): Promise<boolean> {
  let hasChanged = false;
  const change = (work: (context: ProblemContext) => Promise<void>): Promise<void> => {
    hasChanged = true;
    return db.transaction().execute((open) => work({ db: open, config, now }));
  };
  if (!config.sftp.enabled) await markUnknown(db);
  const watched = watchedPartners(config);
  for (const key of await problemKeys(db, NOT_COLLECTED))
    if (!watched.some(({ id }) => key.startsWith(prefixOf(id)))) await change((context) => stopWatching(context, key));
  const excused = await excusedPartners({ db, config, now }, watched);
  for (const partner of watched.filter(({ id }) => !excused.has(id))) {
    const first = await db
      .selectFrom("files")
      .select(["id", "finished_at"])
      .where("id", "in", newlyOverdue({ db, config, now }, partner))
      .orderBy("position")
      .limit(1)
      .executeTakeFirst();
    if (first) await change((context) => addOverdue(context, partner, `${first.id}/${first.finished_at ?? ""}`));
  }
  return hasChanged;
}

function watchedPartners({ sftp, partners }: Config): Partner[] {
  return sftp.enabled ? [...partners.values()].filter(({ collectWithinHours }) => collectWithinHours) : [];
}

/** Another server has taken over the mailboxes, and may serve what was waiting in them. */
async function markUnknown(db: Db): Promise<void> {
  if (await db.selectFrom("files").select("id").where(UNCOLLECTED).limit(1).executeTakeFirst())
    await db.updateTable("files").set({ delivered_to: "other-server" }).where(UNCOLLECTED).execute();
}

async function stopWatching(context: ProblemContext, key: string): Promise<void> {
  const { db } = context;
  await db.updateTable("files").set({ collection_problem: null }).where("collection_problem", "=", key).execute();
  await clearProblem(context, key, "The configuration has changed, so this partner's downloads are not checked.");
}

function newlyOverdue(
  { db, now }: ProblemContext,
  partner: Partner,
): SelectQueryBuilder<Tables, "files", { id: string }> {
  // An archive holds the partner's own files, which it need not fetch.
  const folders = roleOf(partner).folders.filter(({ staysOnHub }) => !staysOnHub);
  const names = folders.map(({ name }) => name);
  return db
    .selectFrom("files")
    .select("id")
    .where(UNCOLLECTED)
    .where("partner", "=", partner.id)
    .where("finished_at", "<", toDbTime(now.minus({ hours: partner.collectWithinHours })))
    .where("folder", "in", names)
    .where("collection_problem", "is", null);
}

async function addOverdue(context: ProblemContext, partner: Partner, newName: string): Promise<void> {
  const { db } = context;
  const open = await db
    .selectFrom("problems")
    .select("key")
    .where("kind", "=", "not-collected")
    .where("partner", "=", partner.id)
    .where("closed_at", "is", null)
    .executeTakeFirst();
  const collection_problem = open?.key ?? prefixOf(partner.id) + newName;
  await db.updateTable("files").set({ collection_problem }).where("id", "in", newlyOverdue(context, partner)).execute();
  await reviewCollectionProblem(context, { partner: partner.id, collection_problem }, "Its files have been collected.");
}
