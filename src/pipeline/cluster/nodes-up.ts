import { sql } from "kysely";
import type { Db } from "../../store/tables.js";

/**
 * On a node of the first release, an `application_name` in the URL replaces the name of its session. Its last statement
 * still identifies it, because that session sends only these.
 */
const NODE_STATEMENTS = [
  "%select pg_terminate_backend(work.pid) from pg_stat_activity work%",
  "select pg_%advisory_%lock(hashtextextended($1, 0)) as done",
  "select pg_notify($1, $2)",
  "select count(*) from kysely_migration",
  "set idle_session_timeout = %; listen batchdock",
];

/** The nodes that have a session on a PostgreSQL store: daemons, and commands that are at work. */
export async function nodesUp(db: Db): Promise<string[]> {
  const { NODE_SESSION } = await import("./membership.js");
  const { rows } = await sql<{ name: string; pid: number; address: string | null }>`
    select application_name as name, pid, host(client_addr) as address from pg_stat_activity
    where datname = current_database()
      and (starts_with(application_name, ${NODE_SESSION}) or query like any(${NODE_STATEMENTS}::text[]))`.execute(db);
  const nodes = rows.map(({ name, pid, address }) =>
    name.startsWith(NODE_SESSION)
      ? name.slice(NODE_SESSION.length).replace(/ .*/, "")
      : `an older node at ${address ?? "the database's socket"} (session ${pid})`,
  );
  return [...new Set(nodes)].sort();
}
