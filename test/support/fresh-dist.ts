import { Dist } from "../../scripts/dist.js";

const watched = new WeakSet();

/** A plugin for every project. It brings dist/ up to date when Vitest starts, and again before each run. */
export const freshDist = {
  name: "fresh-dist",
  configureVitest({ vitest }) {
    if (watched.has(vitest)) return;
    watched.add(vitest);
    const refresh = () => void new Dist(vitest.config.root).refresh();
    refresh();
    // Only a reporter is told of every run, including those that an editor starts. `--reporter` cannot remove this one.
    vitest.config.reporters.push({ onTestRunStart: refresh });
  },
};
