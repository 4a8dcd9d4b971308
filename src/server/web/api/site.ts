import { z } from "zod";
import { accessFilter, auditFilter, listAccess, listAudit } from "../views/logs.js";
import {
  accessEventSchema,
  auditEntrySchema,
  errorSchema,
  idParams,
  jobSchema,
  messageSchema,
  pageSchema,
  paging,
  partnerSchema,
} from "../views/schemas.js";
import { jobsOf, listPartners, shownPartner, visiblePartner } from "../views/site.js";
import { requireJob, runJobNow } from "../views/run-job.js";
import { todayFilter, todayOf, todaySchema } from "../views/today.js";
import { EVERYONE, HttpError, STAFF, type App } from "../request-context.js";
import { idempotencyHeaders, oncePerKey } from "./idempotency.js";

export function siteRoutes(api: App): void {
  const described = <Answer extends z.ZodType>(
    tag: string,
    summary: string,
    answer: Answer,
  ): { tags: string[]; summary: string; response: { 200: Answer; "4xx": typeof errorSchema } } => ({
    tags: [tag],
    summary,
    response: { 200: answer, "4xx": errorSchema },
  });

  api.get(
    "/jobs",
    {
      config: { access: STAFF },
      schema: described("Jobs", "List the jobs, in the order they are due", pageSchema(jobSchema)),
    },
    async ({ context }) => ({
      items: await jobsOf(context),
      nextCursor: null,
    }),
  );
  api.post(
    "/jobs/:name/run",
    {
      config: { access: ["operator"] },
      schema: {
        ...described(
          "Jobs",
          "Run a job or a sweep, and wait for it to finish (operators)",
          messageSchema
            .extend({
              files: z.int(),
              faults: z.array(z.string()).describe("Its work that failed, and will be retried"),
            })
            .describe("What the job did"),
        ),
        params: z.object({ name: z.string() }),
        headers: idempotencyHeaders,
      },
    },
    (request) => {
      const { context, params } = request;
      requireJob(params.name);
      return oncePerKey(request, async (id) => {
        const { outcome, files, faults, failure } = await runJobNow(context, params.name, id);
        if (failure) throw new HttpError(503, failure);
        return { message: outcome.text, files: files.length, faults };
      });
    },
  );
  api.get(
    "/partners",
    {
      config: { access: EVERYONE },
      schema: { ...described("Partners", "List the partners", pageSchema(partnerSchema)), querystring: paging },
    },
    ({ context, query }) => listPartners(context, query),
  );
  api.get(
    "/partners/:id",
    {
      config: { access: EVERYONE },
      schema: { ...described("Partners", "Get a partner", partnerSchema), params: idParams },
    },
    ({ context, params }) => shownPartner(visiblePartner(context, params.id)),
  );
  api.get(
    "/today",
    {
      config: { access: EVERYONE },
      schema: {
        ...described("Partners", "Compare each partner's files of a day with what was expected", todaySchema),
        querystring: todayFilter,
      },
    },
    ({ context, query }) => todayOf(context, query),
  );
  api.get(
    "/access-log",
    {
      config: { access: EVERYONE },
      schema: {
        ...described("Logs", "List SFTP log-ins and transfers, newest first", pageSchema(accessEventSchema)),
        querystring: accessFilter,
      },
    },
    ({ context, query }) => listAccess(context, query),
  );
  api.get(
    "/audit",
    {
      config: { access: STAFF },
      schema: {
        ...described("Logs", "List people's actions, newest first", pageSchema(auditEntrySchema)),
        querystring: auditFilter,
      },
    },
    ({ context, query }) => listAudit(context, query),
  );
}
