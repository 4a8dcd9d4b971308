import type { FastifyReply } from "fastify";
import { listFiles } from "../views/files.js";
import { dailyTotals } from "../views/overview.js";
import { problemOverview } from "../views/problems.js";
import { jobsOf } from "../views/site.js";
import { EVERYONE, type App, type RequestContext } from "../request-context.js";
import { Chart } from "./chart.js";
import { FileTable } from "./files.js";
import { sendPage } from "./frame.js";
import { HomeProblems } from "./home-problems.js";
import { partnerPage } from "./partners.js";
import { Card, Table, Time } from "./parts.js";

export function homePage(app: App): void {
  app.get("/", { config: { access: EVERYONE } }, async ({ context }, reply) =>
    context.partner ? sendPage(reply, await partnerPage(context, context.partner)) : sendOverview(reply, context),
  );
}

async function sendOverview(reply: FastifyReply, context: RequestContext): Promise<FastifyReply> {
  const inUse = new Set([...context.config.partners.values()].map(({ exchange }) => exchange));
  const jobs = (await jobsOf(context)).filter(({ name }) => inUse.has(name.split("-")[0] ?? ""));
  return sendPage(reply, {
    title: "Overview",
    lead: (
      <>
        As of <Time at={context.now.toISO() ?? ""} />
      </>
    ),
    children: (
      <>
        <HomeProblems {...await problemOverview(context)} />
        <div class="columns">
          <Card title="Files received, by day">
            <Chart days={await dailyTotals(context)} />
          </Card>
          <Card title="Next jobs" aside={<a href="/jobs">All jobs</a>}>
            <Table
              label="Next jobs"
              items={jobs.slice(0, 6)}
              empty="An exchange's jobs appear here once it has partners."
              columns={[
                { heading: "Job", cell: ({ name }) => name },
                { heading: "Due", cell: ({ nextAt }) => <Time at={nextAt} /> },
              ]}
            />
          </Card>
        </div>
        <Card title="Latest files" aside={<a href="/files">All files</a>}>
          <FileTable
            context={context}
            files={(await listFiles(context, { limit: 6, direction: "in" })).items}
            empty="No files have been received yet. Add a partner with batchdock partner add."
          />
        </Card>
      </>
    ),
  });
}
