import { z } from "zod";
import { getProblem, listProblems, problemFilter } from "../views/problems.js";
import { errorSchema, idParams, messageSchema, pageSchema, problemSchema } from "../views/schemas.js";
import { runAction, STAFF, type App } from "../request-context.js";
import { idempotencyHeaders, oncePerKey } from "./idempotency.js";

const tags = ["Problems"];

export function problemRoutes(api: App): void {
  api.get(
    "/problems",
    {
      config: { access: STAFF },
      schema: {
        tags,
        summary: "List the open problems, oldest first, or the closed ones, the latest first",
        querystring: problemFilter,
        response: { 200: pageSchema(problemSchema), "4xx": errorSchema },
      },
    },
    ({ context, query }) => listProblems(context, query),
  );
  api.get(
    "/problems/:id",
    {
      config: { access: STAFF },
      schema: {
        tags,
        summary: "Get a problem",
        params: idParams,
        response: { 200: problemSchema, "4xx": errorSchema },
      },
    },
    ({ context, params }) => getProblem(context, params.id),
  );
  api.post(
    "/problems/:id/resolve",
    {
      config: { access: ["operator"] },
      schema: {
        tags,
        summary: "Sign a problem off (operators)",
        params: idParams,
        headers: idempotencyHeaders,
        body: z.object({ note: z.string().describe("Why nothing more needs to be done") }).nullish(),
        response: { 200: messageSchema, "4xx": errorSchema },
      },
    },
    async (request) => {
      const { context, params, body } = request;
      const { id } = await getProblem(context, params.id);
      return oncePerKey(request, async (actionId) => ({
        message: await runAction(context, "resolve-problem", { ids: [id], note: body?.note ?? "" }, actionId),
      }));
    },
  );
}
