import { exchangeMigrations } from "../../dist/exchanges/index.js";
import { migrate, openStore } from "../../dist/store/store.js";
import { execute, MIGRATED, targetOf } from "./databases.js";
import { hasPostgres, Postgres } from "./postgres.js";

const THROWAWAY = {
  fsync: "off",
  full_page_writes: "off",
  synchronous_commit: "off",
  autovacuum: "off",
  wal_level: "minimal",
  max_wal_senders: 0,
};

/** One server for all of the project's files. Migrating is slow, so every site's database is a copy of one. */
export default async function setUp() {
  if (!hasPostgres()) return;
  const server = await Postgres.create(THROWAWAY);
  process.env.BATCHDOCK_TEST_SERVER = server.url();
  try {
    await execute(server.url(), `create database ${MIGRATED}`);
    await migrate(openStore(targetOf(server.url(MIGRATED))), await exchangeMigrations());
    // A database that is in use cannot be copied, and the product keeps its idle connections.
    await execute(server.url(), `select pg_terminate_backend(pid) from pg_stat_activity where datname = '${MIGRATED}'`);
  } catch (error) {
    await server.remove();
    throw error;
  }
  return () => server.remove();
}
