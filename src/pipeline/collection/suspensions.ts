// A suspended partner cannot download, so its `collectWithinHours` start again when it is resumed.
import type { Partner } from "../../config/schema.js";
import type { ProblemContext } from "../../contract/problem-events.js";
import { toDbTime } from "../../system/clock.js";

/** The name of a row in the table `site`, whose value is `SUSPENDED`, and then the time of the resumption. */
const PREFIX = "suspension/";
const SUSPENDED = "suspended";

/** Returns the ids of those among `watched` who are suspended, or have not had their hours since. */
export async function excusedPartners({ db, now }: ProblemContext, watched: Partner[]): Promise<Set<string>> {
  const rows = await db.selectFrom("site").selectAll().where("name", "like", `${PREFIX}%`).execute();
  const stored = new Map(rows.map(({ name, value }) => [name.slice(PREFIX.length), value]));
  const excused = new Set<string>();
  for (const { id, suspended, collectWithinHours: hours } of watched) {
    const known = stored.get(id);
    const value = suspended ? SUSPENDED : known === SUSPENDED ? toDbTime(now) : known;
    if (!value || (!suspended && value < toDbTime(now.minus({ hours })))) continue;
    excused.add(id);
    if (value === known) continue;
    await db
      .insertInto("site")
      .values({ name: PREFIX + id, value })
      .onConflict((conflict) => conflict.column("name").doUpdateSet({ value }))
      .execute();
  }
  const ended = [...stored.keys()].filter((id) => !excused.has(id)).map((id) => PREFIX + id);
  if (ended.length > 0) await db.deleteFrom("site").where("name", "in", ended).execute();
  return excused;
}
