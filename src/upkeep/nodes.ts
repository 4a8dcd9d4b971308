import { sql } from "kysely";
import type { Db } from "../store/tables.js";

/** The nodes that have a session on a PostgreSQL store: daemons, and commands that are at work. */
export async function nodesUp(db: Db): Promise<string[]> {
  const { NODE_SESSION } = await import("../cluster/membership.js");
  const { rows } = await sql<{ name: string }>`select distinct application_name as name from pg_stat_activity
    where datname = current_database() and starts_with(application_name, ${NODE_SESSION}) order by 1`.execute(db);
  return rows.map(({ name }) => name.slice(NODE_SESSION.length));
}
