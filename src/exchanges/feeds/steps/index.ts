import { diff } from "./diff/index.js";
import { merge } from "./merge/index.js";
import { route } from "./route/index.js";
import type { Step } from "./step.js";

export const steps: Step[] = [route, merge, diff];
