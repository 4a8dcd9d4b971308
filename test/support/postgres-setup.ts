import { hasPostgres, Postgres } from "./postgres.js";

const THROWAWAY = {
  fsync: "off",
  full_page_writes: "off",
  synchronous_commit: "off",
  autovacuum: "off",
  wal_level: "minimal",
  max_wal_senders: 0,
};

/** One server for all of the project's files. */
export default async function setUp() {
  if (!hasPostgres()) return;
  const server = await Postgres.create(THROWAWAY);
  process.env.BATCHDOCK_TEST_SERVER = server.url();
  return () => server.remove();
}
