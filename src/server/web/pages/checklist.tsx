import type { VNode } from "preact";
import { z } from "zod";
import type { Partner } from "../../../config/schema.js";
import type { TestPlan } from "../../../contract/test-plan.js";
import { checklistOf, testPlanOf, type ChecklistStep } from "../../../site/onboarding/checklist.js";
import { submitForm } from "../forms.js";
import { EVERYONE, notFound, requireRole, runAction, type App, type RequestContext } from "../request-context.js";
import { visiblePartner } from "../views/site.js";
import { ActionButton } from "./controls.js";
import { sendPage } from "./frame.js";
import { Badge, Card, number, Table, Time } from "./parts.js";

const MAX_MISTAKES = 500;

const schema = { params: z.object({ id: z.string(), set: z.string() }) };

export function testSetPages(app: App): void {
  app.get(
    "/partners/:id/test-sets/:set",
    { config: { access: EVERYONE }, schema },
    async ({ context, params: { id, set } }, reply) => {
      const { partner, plan } = await planOf(context, id);
      const report = await plan.report(context, partner, set);
      if (!report) throw notFound();
      const { summary, mistakes } = report;
      return sendPage(reply, {
        title: `Test set ${set}`,
        lead: (
          <>
            <a href={`/partners/${id}`}>{id}</a>. {summary}
          </>
        ),
        actions: (
          <a class="button" href={`/partners/${id}/test-sets/${set}/accounts.csv`}>
            Download the invented accounts
          </a>
        ),
        children: (
          <Card title="Mistakes">
            <Table
              label="Mistakes"
              items={mistakes.slice(0, MAX_MISTAKES)}
              empty="There are none to show."
              columns={[
                {
                  heading: "Request",
                  cell: ({ where, fileId }) => where ?? <a href={`/files/${fileId ?? ""}`}>The file</a>,
                },
                { heading: "Mistake", cell: ({ kind }) => kind, kind: "wraps" },
                { heading: "Detail", cell: ({ detail }) => detail, kind: "wraps" },
              ]}
            />
            {mistakes.length > MAX_MISTAKES && (
              <p class="soft">
                Showing the first {MAX_MISTAKES} of {number(mistakes.length)}.
              </p>
            )}
          </Card>
        ),
      });
    },
  );

  app.get(
    "/partners/:id/test-sets/:set/accounts.csv",
    { config: { access: EVERYONE }, schema },
    async ({ context, params: { id, set } }, reply) => {
      const { partner, plan } = await planOf(context, id);
      const accounts = await plan.accounts(context, partner, set);
      if (!accounts) throw notFound();
      return reply
        .type("text/csv; charset=utf-8")
        .header("content-disposition", `attachment; filename="${set}-accounts.csv"`)
        .send(accounts);
    },
  );

  app.post(
    "/partners/:id/test-sets/:set/issue",
    { config: { access: EVERYONE }, schema },
    async ({ context, params: { id, set } }, reply) => {
      const { plan } = await planOf(context, id);
      requireRole(context, ["operator"]);
      return submitForm(reply, `/partners/${id}`, async (formId) => ({
        tone: "good",
        text: await runAction(context, plan.action, { partner: id, set }, formId),
        links: [{ href: `/partners/${id}/test-sets/${set}/accounts.csv`, label: "Download the invented accounts" }],
      }));
    },
  );
}

async function planOf(context: RequestContext, id: string): Promise<{ partner: Partner; plan: TestPlan }> {
  const partner = visiblePartner(context, id);
  const plan = await testPlanOf(partner, context.config);
  if (!plan) throw notFound();
  return { partner, plan };
}

export async function checklistCard(context: RequestContext, partner: Partner): Promise<VNode | null> {
  const steps = await checklistOf(context, partner);
  if (steps.length === 0) return null;
  const base = `/partners/${partner.id}/test-sets`;
  const issue = {
    heading: "Action",
    cell: ({ testSet }: ChecklistStep) =>
      testSet && (
        <ActionButton context={context} action={`${base}/${testSet.name}/issue`}>
          Issue {testSet.name}
          {testSet.issuedAt && " again"}
        </ActionButton>
      ),
  };
  const done = steps.filter(({ doneAt }) => doneAt).length;
  return (
    <Card title="Onboarding" aside={<span class="soft">{`${done} of ${steps.length} done`}</span>}>
      <Table
        label="Checklist"
        items={steps}
        columns={[
          {
            heading: "Step",
            cell: ({ title, testSet }) => (testSet?.issuedAt ? <a href={`${base}/${testSet.name}`}>{title}</a> : title),
          },
          {
            heading: "State",
            cell: ({ doneAt }) => (doneAt ? <Badge word="done" tone="good" /> : <Badge word="to-do" tone="plain" />),
          },
          { heading: "When", cell: (step) => <DoneAt {...step} /> },
          { heading: "Detail", cell: ({ detail }) => detail, kind: "wraps" },
          ...(context.role === "operator" && steps.some(({ testSet }) => testSet) ? [issue] : []),
        ]}
      />
    </Card>
  );
}

function DoneAt({ doneAt, fileId }: ChecklistStep): VNode | null {
  if (!doneAt) return null;
  const time = <Time at={doneAt} />;
  return fileId ? <a href={`/files/${fileId}`}>{time}</a> : time;
}
