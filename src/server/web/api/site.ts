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
import { jobsOf, listPartners, runJobNow, shownPartner, visiblePartner } from "../views/site.js";
import { EVERYONE, STAFF, type App } from "../request-context.js";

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
          messageSchema.extend({ files: z.int() }).describe("What the job did"),
        ),
        params: z.object({ name: z.string() }),
      },
    },
    ({ context, params }) => runJobNow(context, params.name),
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
