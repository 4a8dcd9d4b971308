// Which suite each test file is in. A file that SLOW does not name is in `npm test`.

export const ALL = "test/**/*.test.ts";

/** `npm run test:slow` runs these. The slowest come first, and they start in this order. */
export const SLOW = [
  "test/end-to-end/crash-points.test.ts",
  "test/pipeline/outbox/push-faults.test.ts",
  "test/end-to-end/releases.test.ts",
  "test/cli/commands.test.ts",
  "test/operations/operating.test.ts",
  "test/exchanges/ebt/histories.test.ts",
  "test/exchanges/ebt/aging.test.ts",
  "test/end-to-end/large-responses.test.ts",
  "test/store/postgres-url.test.ts",
  "test/tools/bank/hard-cases.test.ts",
  "test/pipeline/intake/readiness.test.ts",
  "test/end-to-end/neighbours/growth.test.ts",
  "test/end-to-end/neighbours/neighbours.test.ts",
  "test/end-to-end/neighbours/write-lock.test.ts",
  "test/end-to-end/faults.test.ts",
  "test/pipeline/cluster/balanced.test.ts",
  "test/pipeline/cluster/paused-node.test.ts",
  "test/pipeline/cluster/queue.test.ts",
  "test/pipeline/cluster/two-nodes.test.ts",
  "test/operations/postgres-site.test.ts",
  "test/store/bulk.test.ts",
  "test/store/postgres-neighbours.test.ts",
  "test/end-to-end/large-file.test.ts",
  "test/end-to-end/soak.test.ts",
  "test/end-to-end/deaths.test.ts",
  "test/end-to-end/limits.test.ts",
  "test/end-to-end/syncs.test.ts",
  "test/exchanges/e4641/large-files.test.ts",
  "test/exchanges/ebt/late-files.test.ts",
  "test/server/sftp/random-sequences.test.ts",
  "test/fuzz/xml-pieces.test.ts",
  "test/server/sftp/clients.test.ts",
  "test/server/web/browser.test.ts",
];

/** If PostgreSQL is not installed, this file reports it for all the others. */
export const STORE = "test/store/store.test.ts";

/** `npm run test:slow` runs these a second time, on PostgreSQL. Tests of parsers and layouts use no database. */
export const ALSO_ON_POSTGRES = [
  STORE,
  "test/exchanges/e4641/lifecycle.test.ts",
  "test/exchanges/e4641/requests.test.ts",
  "test/exchanges/e4641/responses.test.ts",
  "test/exchanges/ebt/aging.test.ts",
  "test/exchanges/ebt/cards.test.ts",
  "test/exchanges/ebt/histories.test.ts",
  "test/exchanges/ebt/late-files.test.ts",
  "test/exchanges/ebt/maintenance.test.ts",
  "test/exchanges/ebt/outbound.test.ts",
  "test/exchanges/ebt/posting.test.ts",
  "test/exchanges/ebt/tools.test.ts",
  "test/exchanges/ebt/transactions.test.ts",
  "test/exchanges/edits/agency.test.ts",
  "test/exchanges/edits/batches.test.ts",
  "test/exchanges/edits/uploads.test.ts",
  "test/exchanges/feeds/feed.test.ts",
  "test/pipeline/outbox/cancel.test.ts",
  "test/pipeline/outbox/stuck-pushes.test.ts",
  "test/pipeline/schedule.test.ts",
  "test/server/sftp/uploads.test.ts",
  "test/server/web/api.test.ts",
];
