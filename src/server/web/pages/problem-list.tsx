import type { VNode } from "preact";
import type { ProblemJson } from "../../../store/problems.js";
import { Badge, Time } from "./parts.js";

/** `selectable` gives each problem a check box, for the form around the list. */
export function ProblemList({ problems, selectable }: { problems: ProblemJson[]; selectable?: boolean }): VNode {
  return (
    <ul class="lines problems">
      {problems.map((problem) => (
        <li>
          <div class="row">
            {selectable && <input type="checkbox" name="id" value={problem.id} aria-label={problem.summary} />}
            <ProblemKindBadge problem={problem} />
          </div>
          <div>
            <a href={`/problems/${problem.id}`}>{problem.summary}</a>
            <p class="soft">
              {problem.closedAt ? (
                <>
                  <Ending problem={problem} />: {problem.note}
                </>
              ) : (
                <>
                  Since <Time at={problem.since} />. {problem.nextStep}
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
