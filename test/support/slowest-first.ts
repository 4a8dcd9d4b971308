import { BaseSequencer } from "vitest/node";

const SLOWEST = [
  "crash-points",
  "histories",
  "commands",
  "operating",
  "faults",
  "readiness",
  "balanced",
  "large-file",
  "releases",
  "large-responses",
  "neighbours",
];

/** A fresh clone has no record of times, and a slow file that starts last keeps the run waiting with idle cores. */
export class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId, project }) =>
      project.name === "sqlite" && SLOWEST.some((name) => moduleId.endsWith(`/${name}.test.ts`));
    const sorted = await super.sort(files);
    return [...sorted.filter(isSlow), ...sorted.filter((file) => !isSlow(file))];
  }
}
