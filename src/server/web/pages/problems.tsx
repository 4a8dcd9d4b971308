import type { VNode } from "preact";
import { z } from "zod";
import { PROBLEM_KINDS } from "../../../store/problem-kinds.js";
import { getProblem, listProblems, problemFilter } from "../views/problems.js";
import { idParams } from "../views/schemas.js";
import { submitForm } from "../forms.js";
import { runAction, STAFF, type App, type RequestContext } from "../request-context.js";
import { sendPage } from "./frame.js";
import { Choice, Csrf, Filters, Pager, PartnerChoice } from "./controls.js";
import { Card, FactList, Time, TimedText } from "./parts.js";
import { Ending, ProblemKindBadge, ProblemList } from "./problem-list.js";

const config = { access: STAFF };

export function problemPages(app: App): void {
  app.get("/problems", { config, schema: { querystring: problemFilter } }, async ({ context, query }, reply) => {
    const { items, nextCursor } = await listProblems(context, query);
    const isOpen = query.state === "open";
    const maySignOff = isOpen && context.role === "operator";
    const list = <ProblemList problems={items} selectable={maySignOff} brief />;
    return sendPage(reply, {
      title: isOpen ? "Open problems" : "Closed problems",
      lead: isOpen ? "Each stays here until it is fixed or signed off. Oldest first." : "The latest to end is first.",
      actions: (
        <a class="button" href={isOpen ? "/problems?state=closed" : "/problems"}>
          {isOpen ? "Closed problems" : "Open problems"}
        </a>
      ),
      children: (
        <Card>
          <Filters path="/problems">
            <input type="hidden" name="state" value={query.state} />
            <PartnerChoice context={context} value={query.partner} />
            <Choice label="Kind" name="kind" value={query.kind} options={PROBLEM_KINDS} />
          </Filters>
          {items.length === 0 ? (
            <p class="empty">No problems match.</p>
          ) : maySignOff ? (
            <SignOff context={context} button="Sign off the ticked problems">
              {list}
            </SignOff>
          ) : (
            list
          )}
          <Pager path="/problems" query={query} nextCursor={nextCursor} />
        </Card>
      ),
    });
  });

  app.get("/problems/:id", { config, schema: { params: idParams } }, async ({ context, params }, reply) => {
    const problem = await getProblem(context, params.id);
    const { id, partner, fileId, link, closedAt } = problem;
    return sendPage(reply, {
      title: `Problem ${id}`,
      lead: (
        <>
          <ProblemKindBadge problem={problem} /> {problem.summary}
        </>
      ),
      actions: link !== `/problems/${id}` && (
        <a class="button" href={link}>
          {link === `/files/${fileId ?? ""}` ? "Open the file" : "See the details"}
        </a>
      ),
      children: (
        <>
          <Card title={closedAt ? "Closed" : "Open"}>
            <FactList
              facts={{
                Since: <Time at={problem.since} />,
                Partner: partner && <a href={`/partners/${partner}`}>{partner}</a>,
                Cause: (
                  <span class="as-written">
                    <TimedText text={problem.cause} />
                  </span>
                ),
                "Next step": !closedAt && <span class="as-written">{problem.nextStep}</span>,
                Ended: closedAt && <Ending problem={problem} />,
                [problem.closedBy ? "Note" : "How"]: problem.note,
              }}
            />
          </Card>
          {!closedAt && context.role === "operator" && problem.kind !== "held" && (
            <Card title="Sign off">
              <p class="soft">The problem ends by itself when it is fixed. Sign it off if it needs no fix.</p>
              <SignOff context={context} button="Sign off">
                <input type="hidden" name="id" value={id} />
              </SignOff>
            </Card>
          )}
        </>
      ),
    });
  });

  const body = z.object({ id: z.union([z.string(), z.array(z.string())]).default([]), note: z.string().default("") });
  app.post(
    "/problems/resolve",
    { config: { access: ["operator"] }, schema: { body } },
    ({ context, body: { id, note } }, reply) =>
      submitForm(reply, "/problems", async (actionId) => ({
        tone: "good",
        text: await runAction(context, "resolve-problem", { ids: [id].flat(), note }, actionId),
      })),
  );
}

function SignOff({ context, button, children }: { context: RequestContext; button: string; children: VNode }): VNode {
  return (
    <form method="post" action="/problems/resolve">
      <Csrf context={context} />
      {children}
      <div class="sign-off">
        <label>
          Note: why nothing more needs to be done
          <input name="note" required maxLength={1000} autocomplete="off" />
        </label>
        <button class="primary">{button}</button>
      </div>
    </form>
  );
}
