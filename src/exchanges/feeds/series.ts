// A route's saved state, recent records, usual sizes and sequence numbers are stored under the name of its series.
// People reorder routes and edit their patterns, and a merge's master must survive that. So a series belongs to no place
// in the list: it stays with its patterns, and when those are gone it follows its latest file to the route that it
// would take today. Where that leaves a doubt, files wait until the route says which series it `continues`.
import { sql } from "kysely";
import type { Partner } from "../../config/schema.js";
import type { Commit } from "../../contract/commit.js";
import { ANY_FILE, type Arrival } from "../../contract/exchange.js";
import type { Db } from "../../store/tables.js";
import { toDbTime } from "../../system/clock.js";
import { RetryableError } from "../../system/errors.js";
import { oneOf } from "../../system/text.js";
import { findRoute, routesOf, type Route } from "./routes.js";
import { hasSavedState, stateNameOf } from "./saved-state.js";
import { NO_SERIES } from "./settings.js";
import { tablesOf, type SeriesTable } from "./tables.js";

type Known = Pick<SeriesTable, "series" | "patterns" | "last_name" | "last_archive">;

const formatOf = ({ layout }: Route): string => layout ?? ANY_FILE;
const patternsOf = ({ match }: Route): string => match.join(", ");
/** A sender without routes took every name. */
const labelOf = ({ patterns }: Known): string => patterns || "*";

/** It is "" for a sender that has never had routes. */
export async function seriesOf(db: Db, sender: Partner, route: Route): Promise<string> {
  const known = await knownSeries(db, sender, route);
  const own = known.find(({ patterns }) => patterns === patternsOf(route));
  if (own) return own.series;

  const inherited = route.continues.length > 0 ? named(known, sender, route) : await inferred(db, known, sender, route);
  if (inherited) return inherited.series;

  let series = patternsOf(route);
  while (known.some((other) => other.series === series)) series += "+";
  return series;
}

function named(known: Known[], sender: Partner, route: Route): Known | undefined {
  const wanted = route.continues.join(", ");
  if (wanted === NO_SERIES) return undefined;
  const found = known.find((one) => labelOf(one) === wanted);
  if (found) return found;
  throw undecided(
    sender,
    route,
    `continues ${wanted}, and no such route has taken a file as ${formatOf(route)}`,
    known,
  );
}

async function inferred(db: Db, known: Known[], sender: Partner, route: Route): Promise<Known | undefined> {
  const alike = routesOf(sender).filter((other) => formatOf(other) === formatOf(route));
  const heirOf = ({ last_name, last_archive }: Known): Route | undefined =>
    findRoute(sender, { name: last_name, archiveName: last_archive ?? undefined });
  const isClaimed = (one: Known): boolean =>
    alike.some((other) => patternsOf(other) === one.patterns || other.continues.join(", ") === labelOf(one));
  const followed = known.find((one) => !isClaimed(one) && heirOf(one) === route);
  if (followed) return followed;
  if (alike.length === 1 && known.length === 1) return known[0];

  // To start with nothing by mistake would report everyone as new, or send a master that lacks nearly everyone.
  const waiting = alike.filter((other) => !known.some(({ patterns }) => patterns === patternsOf(other)));
  const isLeftOver = (one: Known): boolean => !isClaimed(one) && !waiting.some((other) => other === heirOf(one));
  const doubtful = [];
  for (const one of known.filter((one) => isLeftOver(one) || heirOf(one) === route))
    if (await holdsStateFor(db, sender, route, one)) doubtful.push(one);
  if (doubtful.length === 0) return undefined;
  throw undecided(sender, route, "has no saved state, and that of an earlier route may be meant for it", doubtful);
}

async function holdsStateFor(db: Db, { id }: Partner, route: Route, { series }: Known): Promise<boolean> {
  for (const { step } of route.steps) {
    const name = inSeries(stateNameOf(formatOf(route), step), series);
    if (await hasSavedState(db, { partner: id, name })) return true;
  }
  return false;
}

function undecided({ id }: Partner, route: Route, cause: string, candidates: Known[]): RetryableError {
  const choices = candidates.map((one) => `continues: ${JSON.stringify(labelOf(one))}`);
  const carryOn = choices.length > 0 ? `${oneOf(choices)} to carry on, or ` : "";
  return new RetryableError(
    `The route ${patternsOf(route)} of ${id} ${cause}. Give it ${carryOn}continues: ${NO_SERIES} to start with nothing.`,
  );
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
