// How background work that fails appears in the list of problems.
import type { Condition, ConditionId } from "./conditions.js";

/** Identifies a piece of background work. */
export interface WorkId {
  kind:
    | "scan"
    | "sweep"
    | "pull"
    | "import"
    | "dispatch"
    | "processing"
    | "read-outbox"
    | "delivery"
    | "find-jobs"
    | "job"
    | "late-files"
    | "held-mail"
    | "collections"
    | "uncollected"
    | "hold-reminders"
    | "review"
    | "owners"
    | "console-writes";
  /** The partner, file, queue or job, where there are several pieces of this kind. */
  subject?: string;
}

export interface Work extends WorkId {
  /** Describes the work in logs and mail subjects: "Taking files from the mailbox of first-bank". */
  what: string;
  about?: Pick<Condition, "partner" | "fileId">;
}

/** This work is done once for the site. Each node does the other kinds for itself. */
const SHARED: WorkId["kind"][] = ["pull", "import", "processing", "job"];

export function conditionIdOf({ kind, subject = "" }: WorkId): ConditionId {
  return { name: `${kind}/${subject}`, isShared: SHARED.includes(kind) };
}

export function failureOf({ kind, subject = "", what, about }: Work, cause: string): Condition {
  const retry =
    kind === "job"
      ? `The hub keeps trying while the job is due, and batchdock run ${subject} tries at once.`
      : `The hub keeps trying, and batchdock run ${kind === "pull" ? "pull" : "sweep"} tries at once.`;
  return {
    kind: kind === "pull" ? "pull" : "error",
    severity: "error",
    ...about,
    summary: `${what} failed`,
    cause,
    nextStep: `Fix the cause. ${retry}`,
  };
}
