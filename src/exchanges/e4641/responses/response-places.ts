// A response file may be one line of many megabytes, so a finding also names its request, and counts its way there.
import type { Finding } from "../../../records/findings.js";
import { shownRequestId } from "../requests/request.js";
import type { Response } from "./response.js";

/** An element, and its index among those of its name. */
export type Step = [name: "account" | "owner" | "balance", index: number];

export function findingIn(
  { number, requestId }: Pick<Response, "number" | "requestId">,
  steps: Step[],
  finding: Finding,
): Finding {
  const place = [`response ${number}`, ...steps.map(([name, index]) => `${name} ${index + 1}`)].join(", ");
  return { ...finding, requestId: shownRequestId(requestId), place };
}

/** For a response whose request is known, so that its id needs no mask. */
export function withWholeId(requestId: string, findings: Finding[]): Finding[] {
  return findings.map((finding) => ({ ...finding, requestId }));
}
