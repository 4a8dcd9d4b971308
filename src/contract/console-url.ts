// Where the links in mail point. The port may come from `--web-port` or from the system, and workers and commands
// queue mail too, so the daemon stores the port that it got.
import type { Config } from "../config/schema.js";
import type { Db } from "../store/tables.js";

const WEB_PORT = "web-port";

/** Where people reach the console, if that is known. */
export async function consoleUrl(db: Db, { web }: Config): Promise<string | undefined> {
  if (!web.enabled) return undefined;
  if (web.url) return web.url.replace(/\/$/, "");
  if (["0.0.0.0", "::"].includes(web.host)) return undefined;
  const port = await actualPort(db, web.port);
  if (port === 0) return undefined;
  return `${web.tls ? "https" : "http"}://${web.host.includes(":") ? `[${web.host}]` : web.host}:${port}`;
}

/** It writes only a change, so that a usual start does not wait for the database. */
export async function saveWebPort(db: Db, { web }: Config, actual: number): Promise<void> {
  if (web.url || (await actualPort(db, web.port)) === actual) return;
  const value = JSON.stringify({ configured: web.port, actual });
  await db
    .insertInto("site")
    .values({ name: WEB_PORT, value })
    .onConflict((conflict) => conflict.column("name").doUpdateSet({ value }))
    .execute();
}

/** A stored port holds only while `web.port` is what it was then. */
async function actualPort(db: Db, configured: number): Promise<number> {
  const row = await db.selectFrom("site").select("value").where("name", "=", WEB_PORT).executeTakeFirst();
  const saved = row && (JSON.parse(row.value) as { configured: number; actual: number });
  return saved?.configured === configured ? saved.actual : configured;
}
