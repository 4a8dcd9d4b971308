import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    // These bound a hang. No test passes or fails on its speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 25 } },
    maxWorkers: 2,
    // Loading the product and starting its threads anew for each file would double the time.
    isolate: false,
    unstubEnvs: true,
    // The built product starts worker threads, so Node loads it and Vite leaves it alone.
    server: { deps: { external: [/\/dist\//] } },
  },
});
