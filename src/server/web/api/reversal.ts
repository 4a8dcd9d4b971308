import { z } from "zod";
import { EVERYONE, runAction, type App } from "../request-context.js";
import { visibleFile } from "../views/files.js";
import { fileToReverse, reversalOf } from "../views/reversal.js";
import { errorSchema, idParams, messageSchema } from "../views/schemas.js";
import { idempotencyHeaders, oncePerKey } from "./idempotency.js";

const tags = ["Files"];

const reversalSchema = z
  .object({
    id: z.string(),
    reversedAt: z.string().nullable().describe("ISO 8601, in UTC; null in a preview"),
    reversedBy: z.string().nullable(),
    reason: z.string().nullable(),
    summary: z.string(),
    figures: z.array(
      z.object({
        name: z.string(),
        label: z.string(),
        depth: z.int().describe("A figure is a part of the last one before it that has a lower depth"),
        count: z.int(),
        cents: z.int(),
      }),
    ),
    notes: z.array(z.string()),
  })
  .describe("What reversing the file would do now, or what it did");

export function reversalRoutes(api: App): void {
  api.get(
    "/files/:id/reverse",
    {
      config: { access: EVERYONE },
      schema: {
        tags,
        summary: "Preview the reversal of an applied benefit file, or get the one that was made (operators)",
        params: idParams,
        response: { 200: reversalSchema, "4xx": errorSchema },
      },
    },
    async ({ context, params }) => reversalOf(context, await fileToReverse(context, params.id)),
  );
  api.post(
    "/files/:id/reverse",
    {
      config: { access: EVERYONE },
      schema: {
        tags,
        summary: "Cancel what is still pending of an applied benefit file, and list the rest for the state (operators)",
        params: idParams,
        headers: idempotencyHeaders,
        body: z.strictObject({ reason: z.string().optional().describe("For the audit trail") }).nullish(),
        response: { 200: reversalSchema.extend(messageSchema.shape).describe("What was done"), "4xx": errorSchema },
      },
    },
    async (request) => {
      const { context, params, body } = request;
      const { id } = await fileToReverse(context, params.id);
      return oncePerKey(request, async (actionId) => ({
        message: await runAction(context, "reverse", { id, reason: body?.reason }, actionId),
        ...(await reversalOf(context, await visibleFile(context, id))),
      }));
    },
  );
}
