import { z } from "zod";
import { EVERYONE, requireRole, runAction, type App } from "../request-context.js";
import { HOLD_DECISIONS } from "../views/file-actions.js";
import { visibleFile } from "../views/files.js";
import { errorSchema, idParams, messageSchema } from "../views/schemas.js";
import { idempotencyHeaders, oncePerKey } from "./idempotency.js";

const SUMMARIES = {
  release: "Release a held file, or give the first of two approvals (operators)",
  refuse: "Refuse a held file, with a reason that its partner is told (operators)",
};

const body = z.strictObject({ reason: z.string().optional().describe("A refusal must have one") }).nullish();

export function holdRoutes(api: App): void {
  for (const action of HOLD_DECISIONS) {
    api.post(
      `/files/:id/${action}`,
      {
        config: { access: EVERYONE },
        schema: {
          tags: ["Files"],
          summary: SUMMARIES[action],
          params: idParams,
          headers: idempotencyHeaders,
          body,
          response: {
            200: messageSchema
              .extend({
                isDecided: z.boolean().describe("False if the file is still held, for a second approval"),
              })
              .describe("What was done"),
            "4xx": errorSchema,
          },
        },
      },
      async (request) => {
        const { context, params } = request;
        const { id } = await visibleFile(context, params.id);
        requireRole(context, ["operator"]);
        return oncePerKey(request, async (actionId) => ({
          message: await runAction(context, action, { id, reason: request.body?.reason ?? "" }, actionId),
          isDecided: (await visibleFile(context, id)).status !== "held",
        }));
      },
    );
  }
}
