import { defineConfig } from "vitest/config";
import { hasPostgres } from "./test/support/postgres.js";
import { SlowestFirst } from "./test/support/slowest-first.js";

const common = {
  // These bound a hang. No test passes or fails on its speed.
  testTimeout: 300_000,
  hookTimeout: 300_000,
  expect: { poll: { timeout: 150_000, interval: 60 } },
  // Loading the product and starting its threads anew for each file would double the time.
  isolate: false,
  unstubEnvs: true,
  // The built product starts worker threads, so Node loads it and Vite leaves it alone.
  server: { deps: { external: [/\/dist\//] } },
};

const ALL = "test/**/*.test.ts";

/** Without a server, this one reports the lack for all. */
const STORE = "test/store/store.test.ts";

/** The files whose sites hold the books. Tests of parsers and layouts reach no database. */
const ON_BOTH = [
  STORE,
  "test/exchanges/e4641/{lifecycle,requests,responses}.test.ts",
  "test/exchanges/ebt/*.test.ts",
  "test/exchanges/edits/{agency,batches,uploads}.test.ts",
  "test/exchanges/feeds/feed.test.ts",
  "test/pipeline/outbox/{cancel,stuck-pushes}.test.ts",
  "test/pipeline/schedule.test.ts",
  "test/server/sftp/uploads.test.ts",
  "test/server/web/api.test.ts",
];

export default defineConfig(({ mode }) => ({
  test: {
    globalSetup: "test/support/global-setup.ts",
    // One more than CI has cores, since a test often waits for a disk or a time-out.
    maxWorkers: 3,
    sequence: { sequencer: SlowestFirst },
    projects: [
      {
        test: {
          ...common,
          name: "sqlite",
          include: [ALL],
          env: { BATCHDOCK_TEST_FORM: mode === "long" ? "long" : "full" },
        },
      },
      {
        test: {
          ...common,
          name: "postgres",
          // With `--mode postgres`, any file that is named runs here, and in full.
          include: hasPostgres() ? (mode === "postgres" ? [ALL] : ON_BOTH) : [STORE],
          globalSetup: "test/support/postgres-setup.ts",
          env: { BATCHDOCK_TEST_STORE: "postgres", BATCHDOCK_TEST_FORM: mode === "postgres" ? "full" : "short" },
        },
      },
    ],
  },
}));
