import type { VNode } from "preact";
import { plural } from "../../../system/text.js";
import type { ProblemOverview } from "../views/problems.js";
import { Card, Note, number } from "./parts.js";
import { ProblemList } from "./problem-list.js";

export function HomeProblems({ open, openCount, lasting, unstored }: ProblemOverview): VNode {
  const isClear = openCount === 0 && unstored.length === 0;
  return (
    <>
      {unstored.map((message) => (
        <Note tone="bad">{message}</Note>
      ))}
      {isClear && lasting === 0 && (
        <Note tone="good">
          <strong>All is well.</strong> No problem is open.
        </Note>
      )}
      {lasting > 0 && (
        <Note tone="warn">
          {isClear && "No problem is open. "}
          <a href="/problems?state=closed">
            {plural(lasting, "error")} {lasting === 1 ? "was" : "were"} signed off, but still{" "}
            {lasting === 1 ? "occurs" : "occur"}.
          </a>
        </Note>
      )}
      {openCount > 0 && (
        <Card
          title={openCount === 1 ? "1 problem is open" : `${number(openCount)} problems are open`}
          aside={<a href="/problems">All problems</a>}
        >
          <ProblemList problems={open} brief />
          {openCount > open.length && (
            <p>
              <a href="/problems">And {number(openCount - open.length)} more</a>
            </p>
          )}
        </Card>
      )}
    </>
  );
}
