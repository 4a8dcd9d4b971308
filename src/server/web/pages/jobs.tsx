import type { FastifyReply } from "fastify";
import { z } from "zod";
import { submitForm } from "../forms.js";
import { requireJob, runJobNow } from "../views/run-job.js";
import { jobsOf, type ShownJob } from "../views/site.js";
import { STAFF, type App, type RequestContext } from "../request-context.js";
import { sendPage } from "./frame.js";
import { ActionButton } from "./controls.js";
import { Card, Table, Time, type Column } from "./parts.js";

export function jobPages(app: App): void {
  app.get("/jobs", { config: { access: STAFF } }, ({ context }, reply) => sendJobs(reply, context));
  app.post(
    "/jobs/:name/run",
    { config: { access: ["operator"] }, schema: { params: z.object({ name: z.string() }) } },
    ({ context, params: { name } }, reply) => {
      requireJob(name);
      return submitForm(reply, "/jobs", async (id) => (await runJobNow(context, name, id)).outcome);
    },
  );
}

async function sendJobs(reply: FastifyReply, context: RequestContext): Promise<FastifyReply> {
  const isOperator = context.role === "operator";
  const run: Column<ShownJob> = {
    heading: "Action",
    cell: ({ name }) => (
      <ActionButton context={context} action={`/jobs/${name}/run`}>
        Run<span class="unseen"> {name}</span> now
      </ActionButton>
    ),
  };
  return sendPage(reply, {
    title: "Jobs",
    lead: "Each job covers the period up to its latest cut-off. Running it again does not send duplicates.",
    actions: isOperator && (
      <>
        <ActionButton context={context} action="/jobs/sweep/run">
          Process waiting files and retry deliveries
        </ActionButton>
        {[...context.config.partners.values()].some(({ pull }) => pull) && (
          <ActionButton context={context} action="/jobs/pull/run">
            Pull from partners' servers
          </ActionButton>
        )}
      </>
    ),
    children: (
      <Card>
        <Table
          label="Jobs"
          items={await jobsOf(context)}
          columns={[
            { heading: "Job", cell: ({ name }) => name },
            { heading: "Next", cell: ({ nextAt }) => <Time at={nextAt} /> },
            { heading: "Last cut-off", cell: ({ lastCutoff }) => <Time at={lastCutoff} /> },
            { heading: "Schedule", cell: ({ schedule }) => schedule, kind: "wraps" },
            ...(isOperator ? [run] : []),
          ]}
        />
      </Card>
    ),
  });
}
