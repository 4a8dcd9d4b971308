import { describe, it } from "vitest";
import { describeWith } from "./needs.js";

/** The suite's second run, on PostgreSQL, has little time. */
export const SHORT_FORM = process.env.BATCHDOCK_TEST_FORM === "short";

const leftOut = Object.assign(() => undefined, { each: () => leftOut });

/** For tests that are slow and add no kind of query to the others of their file. The short form leaves them out. */
export const inFull = SHORT_FORM
  ? { it: leftOut, describe: leftOut, describeWith: leftOut }
  : { it, describe, describeWith };
