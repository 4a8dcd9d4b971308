import { resolve } from "node:path";
import { configDefaults, defineConfig } from "vitest/config";
import { ALL, ALSO_ON_POSTGRES, SLOW, STORE } from "./test/suites.js";
import { freshDist } from "./test/support/fresh-dist.js";
import { hasPostgres } from "./test/support/postgres.js";
import { SlowestFirst } from "./test/support/slowest-first.js";

const project = (settings) => ({
  plugins: [freshDist],
  test: {
    // These only stop a hang. No test passes or fails on its speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    expect: { poll: { timeout: 150_000, interval: 60 } },
    // Loading the product and starting its threads again for each file would double the time.
    isolate: false,
    unstubEnvs: true,
    // The built product starts worker threads, so Node loads it and Vite leaves it alone.
    server: { deps: { external: [/\/dist\//] } },
    ...settings,
  },
});

export default defineConfig(({ mode }) => {
  const env = { BATCHDOCK_TEST_FORM: mode === "long" ? "long" : "full" };
  return {
    // Compiling for one run must not start another.
    server: { watch: { ignored: [resolve("dist/**")] } },
    test: {
      globalSetup: "test/support/global-setup.ts",
      // Tests import dist/, so Vite cannot tell which of them a source file affects.
      // Without the leading `**`, Vitest's watcher takes the pattern for a missing file and stops watching src/.
      forceRerunTriggers: [...configDefaults.forceRerunTriggers, `**${resolve("src")}/**`],
      // One more than CI has cores, since a test often waits for a disk or a time-out.
      maxWorkers: 3,
      sequence: { sequencer: SlowestFirst },
      projects: [
        project({ name: "fast", include: [ALL], exclude: SLOW, env }),
        project({ name: "slow", include: SLOW, env }),
        project({
          name: "postgres",
          // With `--mode postgres`, any file that is named runs here, and in full.
          include: hasPostgres() ? (mode === "postgres" ? [ALL] : ALSO_ON_POSTGRES) : [STORE],
          globalSetup: "test/support/postgres-setup.ts",
          env: { BATCHDOCK_TEST_STORE: "postgres", BATCHDOCK_TEST_FORM: mode === "postgres" ? "full" : "short" },
        }),
      ],
    },
  };
});
