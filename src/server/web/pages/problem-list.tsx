import type { VNode } from "preact";
import type { ProblemJson } from "../../../store/problems.js";
import { Badge, Time } from "./parts.js";

interface ListProps {
  problems: ProblemJson[];
  /** Gives each problem a check box, for the form around the list. */
  selectable?: boolean;
  /** Gives the first line of each cause, in place of next steps that would repeat each other. */
  brief?: boolean;
  /** A partner's user may open a problem's file, but not the problem's own page. */
  forPartner?: boolean;
}

export function ProblemList({ problems, selectable, brief, forPartner }: ListProps): VNode {
  return (
    <ul class="lines problems">
      {problems.map((problem) => (
        <li>
          <div class="row">
            {selectable && problem.kind !== "held" && (
              <input type="checkbox" name="id" value={problem.id} aria-label={problem.summary} />
            )}
            <ProblemKindBadge problem={problem} />
          </div>
          <div>
            {forPartner && !problem.fileId ? (
              problem.summary
            ) : (
              <a href={forPartner ? `/files/${problem.fileId ?? ""}` : `/problems/${problem.id}`}>{problem.summary}</a>
            )}
            <p class="soft as-written">
              {problem.closedAt ? (
                <>
                  <Ending problem={problem} />: {problem.note}
                </>
              ) : (
                <>
                  Since <Time at={problem.since} />. {brief ? problem.cause.split("\n")[0] : problem.nextStep}
                </>
              )}
            </p>
          </div>
        </li>
      ))}
    </ul>
  );
}

export function ProblemKindBadge({ problem: { kind, severity, closedAt } }: { problem: ProblemJson }): VNode {
  return <Badge word={kind} tone={closedAt ? "plain" : severity === "error" ? "bad" : "warn"} />;
}

export function Ending({ problem: { closedAt, closedBy } }: { problem: ProblemJson }): VNode | null {
  if (!closedAt) return null;
  return (
    <>
      {closedBy ? `Signed off by ${closedBy}` : "Fixed"} at <Time at={closedAt} />
    </>
  );
}
