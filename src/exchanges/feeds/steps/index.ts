import type { Step } from "./step.js";

export const steps: Step[] = [];
