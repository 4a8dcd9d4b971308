import { describe, it } from "vitest";
import { describeWith } from "./needs.js";

/** The suite's second run, on PostgreSQL, has little time. */
export const SHORT_FORM = process.env.BATCHDOCK_TEST_FORM === "short";

const leftOut = Object.assign(() => undefined, { each: () => leftOut });

/** For tests that are slow and run no query that the rest of their file does not. The short form leaves them out. */
export const inFull = SHORT_FORM
  ? { it: leftOut, describe: leftOut, describeWith: leftOut }
  : { it, describe, describeWith };
