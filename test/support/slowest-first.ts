import { relative } from "node:path";
import { BaseSequencer } from "vitest/node";
import { SLOW } from "../suites.js";

/** A fresh clone has no record of times, and a slow file that starts last keeps the run waiting with idle cores. */
export class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const rankOf = ({ moduleId, project }) =>
      project.name === "slow" ? SLOW.indexOf(relative(project.config.root, moduleId)) : SLOW.length;
    return (await super.sort(files)).toSorted((a, b) => rankOf(a) - rankOf(b));
  }
}
