import { answer } from "./answer/index.js";
import { classify } from "./classify/index.js";
import { diff } from "./diff/index.js";
import { merge } from "./merge/index.js";
import { route } from "./route/index.js";
import { sample } from "./sample/index.js";
import type { Step } from "./step.js";

export const steps: Step[] = [sample, classify, route, merge, diff, answer];
