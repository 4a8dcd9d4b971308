// A route's saved state, recent records, usual sizes and sequence numbers are stored under the name of its series.
// People reorder routes and edit their patterns, and a merge's master must survive that. So a series belongs to no place
// in the list: it stays with its patterns, and when those are gone it follows its latest file to the route that it
// would take today.
import { sql } from "kysely";
import type { Partner } from "../../config/schema.js";
import type { Commit } from "../../contract/commit.js";
import { ANY_FILE, type Arrival } from "../../contract/exchange.js";
import type { Db } from "../../store/tables.js";
import { toDbTime } from "../../system/clock.js";
import { findRoute, routesOf, type Route } from "./routes.js";
import { tablesOf, type SeriesTable } from "./tables.js";

type Known = Pick<SeriesTable, "series" | "patterns" | "last_name" | "last_archive">;

const formatOf = ({ layout }: Route): string => layout ?? ANY_FILE;
const patternsOf = ({ match }: Route): string => match.join(", ");

/** It is "" for a sender that has never had routes. */
export async function seriesOf(db: Db, sender: Partner, route: Route): Promise<string> {
  const known = await knownSeries(db, sender, route);
  const own = known.find(({ patterns }) => patterns === patternsOf(route));
  if (own) return own.series;

  const alike = routesOf(sender).filter((other) => formatOf(other) === formatOf(route));
  const unclaimed = known.filter(({ patterns }) => !alike.some((other) => patternsOf(other) === patterns));
  const followed = unclaimed.find(
    ({ last_name, last_archive }) =>
      findRoute(sender, { name: last_name, archiveName: last_archive ?? undefined }) === route,
  );
  const inherited = followed ?? (alike.length === 1 && known.length === 1 ? known[0] : undefined);
  if (inherited) return inherited.series;

  let series = patternsOf(route);
  while (known.some((other) => other.series === series)) series += "+";
  return series;
}

/** The most recently used is first. */
async function knownSeries(db: Db, { id }: Partner, route: Route): Promise<Known[]> {
  const stored = await tablesOf(db)
    .selectFrom("feed_series")
    .selectAll()
    .where((eb) => eb.and({ partner: id, format: formatOf(route) }))
    .orderBy("used_at", "desc")
    .execute();
  if (stored.some(({ series }) => series === "")) return stored;
  // Files that an earlier release applied are in the series "", and have no row.
  const companions = route.steps.flatMap(({ step }) => step.companion?.layoutOf(formatOf(route)) ?? []);
  const last = await db
    .selectFrom("files")
    .select("name")
    .where((eb) => eb.and({ partner: id, series: "", status: "processed" }))
    .where("format", "in", [formatOf(route), ...companions])
    // A literal, so that the partial index applies.
    .where("direction", "=", sql.lit("in"))
    .orderBy("position", "desc")
    .limit(1)
    .executeTakeFirst();
  return last ? [...stored, { series: "", patterns: "", last_name: last.name, last_archive: null }] : stored;
}

export async function noteSeries({ db, now }: Commit, arrival: Arrival, route: Route, series: string): Promise<void> {
  const latest = {
    patterns: patternsOf(route),
    last_name: arrival.name,
    last_archive: arrival.archiveName ?? null,
    used_at: toDbTime(now),
  };
  await tablesOf(db)
    .insertInto("feed_series")
    .values({ partner: arrival.partner.id, format: formatOf(route), series, ...latest })
    .onConflict((conflict) => conflict.columns(["partner", "format", "series"]).doUpdateSet(latest))
    .execute();
}

/** The name under which a series stores something. */
export function inSeries(name: string, series: string): string {
  return series === "" ? name : `${name}/${series}`;
}
