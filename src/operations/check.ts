import { messageOf } from "../system/errors.js";

/** One line of what `partner test` or `doctor` found. */
export interface Check {
  subject: string;
  result: "ok" | "warning" | "problem";
  detail: string;
}

export type Observation = string | { warning: string } | { problem: string };

/** Any error that `inspect` throws is reported as a problem. */
export async function check(subject: string, inspect: () => Promise<Observation> | Observation): Promise<Check> {
  try {
    const seen = await inspect();
    if (typeof seen === "string") return { subject, result: "ok", detail: seen };
    return "warning" in seen
      ? { subject, result: "warning", detail: seen.warning }
      : { subject, result: "problem", detail: seen.problem };
  } catch (error) {
    return { subject, result: "problem", detail: messageOf(error) };
  }
}
