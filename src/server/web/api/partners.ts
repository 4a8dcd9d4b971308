import type { FastifyError } from "fastify";
import { z } from "zod";
import { STAFF, type App } from "../request-context.js";
import {
  addFromWeb,
  changeFromWeb,
  keysSchema,
  PARTNER_BODY_BYTES,
  setSuspension,
  SUSPENSION_ACTIONS,
  writtenSettings,
} from "../views/partner-changes.js";
import { RefusedChange } from "../views/partner-errors.js";
import { previewRemoval, removeFromWeb } from "../views/partner-removal.js";
import { errorSchema, idParams, messageSchema } from "../views/schemas.js";
import { visiblePartner } from "../views/site.js";
import { idempotencyHeaders, oncePerKey } from "./idempotency.js";

const tags = ["Partners"];
const forOperators = { access: ["operator" as const] };

const settings = z.record(z.string(), z.unknown());
const whyNotEditable = z.string().nullable().describe("Set if the hub may not edit its configuration");
const seenVersion = z
  .string()
  .optional()
  .describe("From the GET of this address. If it is out of date, the answer is 409");

const resultSchema = messageSchema
  .extend({ changed: z.boolean().describe("False if all was as asked already"), warnings: z.array(z.string()) })
  .describe("What was done");

const refusalSchema = errorSchema
  .extend({ problems: z.array(z.object({ setting: z.string().nullable(), message: z.string() })).optional() })
  .describe("Why nothing was saved");

/** Register it as a plugin, since it has its own error handler. */
export function partnerRoutes(api: App, _options: unknown, done: () => void): void {
  api.setErrorHandler((error: FastifyError, _request, reply) => {
    if (!(error instanceof RefusedChange)) throw error;
    return reply.code(error.statusCode).send({ error: error.message, problems: error.problems });
  });
  addRoute(api);
  settingsRoutes(api);
  suspensionRoutes(api);
  removalRoutes(api);
  done();
}

function addRoute(api: App): void {
  api.post(
    "/partners",
    {
      config: forOperators,
      bodyLimit: PARTNER_BODY_BYTES,
      schema: {
        tags,
        summary: "Add a partner (operators)",
        headers: idempotencyHeaders,
        body: z.strictObject({
          id: z.string(),
          exchange: z.string(),
          role: z.string().optional(),
          settings: settings.optional().describe("As in batchdock.yaml"),
          keys: keysSchema.optional(),
        }),
        response: { 201: resultSchema, "4xx": refusalSchema },
      },
    },
    async (request, reply) => {
      const { context, body } = request;
      const result = await oncePerKey(request, () => addFromWeb(context, body));
      return reply.code(201).header("location", `/api/v1/partners/${body.id}`).send(result);
    },
  );
}

function settingsRoutes(api: App): void {
  api.get(
    "/partners/:id/settings",
    {
      config: { access: STAFF },
      schema: {
        tags,
        summary: "Get a partner's settings, as batchdock.yaml has them (staff)",
        params: idParams,
        response: {
          200: z.object({ settings, version: z.string(), whyNotEditable }).describe("Every value is text"),
          "4xx": errorSchema,
        },
      },
    },
    ({ context, params }) => writtenSettings(context, params.id),
  );
  api.patch(
    "/partners/:id/settings",
    {
      config: forOperators,
      bodyLimit: PARTNER_BODY_BYTES,
      schema: {
        tags,
        summary: "Change a partner's settings, or replace its keys at once (operators)",
        params: idParams,
        headers: idempotencyHeaders,
        body: z.strictObject({
          settings: settings.optional().describe("A JSON merge patch, in which null removes a setting"),
          keys: keysSchema.optional(),
          version: seenVersion,
        }),
        response: { 200: resultSchema, "4xx": refusalSchema },
      },
    },
    (request) => {
      const { context, params, body } = request;
      return oncePerKey(request, () => changeFromWeb(context, visiblePartner(context, params.id).id, body));
    },
  );
}

function suspensionRoutes(api: App): void {
  const summaries = {
    suspend: "End a partner's sessions, and stop all files to and from it (operators)",
    resume: "End a partner's suspension, and send what it is owed (operators)",
  };
  for (const action of SUSPENSION_ACTIONS) {
    api.post(
      `/partners/:id/${action}`,
      {
        config: forOperators,
        schema: {
          tags,
          summary: summaries[action],
          params: idParams,
          headers: idempotencyHeaders,
          response: { 200: resultSchema, "4xx": errorSchema },
        },
      },
      (request) => {
        const { context, params } = request;
        return oncePerKey(request, () => setSuspension(context, visiblePartner(context, params.id).id, action));
      },
    );
  }
}

function removalRoutes(api: App): void {
  const openItem = z.object({ what: z.string(), count: z.int(), effect: z.string(), isUnfinished: z.boolean() });
  api.get(
    "/partners/:id/remove",
    {
      config: forOperators,
      schema: {
        tags,
        summary: "Preview a partner's removal (operators)",
        params: idParams,
        response: {
          200: z
            .object({ open: z.array(openItem), needsForce: z.boolean(), version: z.string(), whyNotEditable })
            .describe("What is still open"),
          "4xx": errorSchema,
        },
      },
    },
    ({ context, params }) => previewRemoval(context, params.id),
  );
  api.post(
    "/partners/:id/remove",
    {
      config: forOperators,
      schema: {
        tags,
        summary: "Remove a partner with its users and tokens, and keep its history (operators)",
        params: idParams,
        headers: idempotencyHeaders,
        body: z
          .strictObject({ force: z.boolean().optional().describe("Gives up unfinished work"), version: seenVersion })
          .nullish(),
        response: { 200: messageSchema.describe("What was done"), "4xx": errorSchema },
      },
    },
    (request) => {
      const { context, params, body } = request;
      return oncePerKey(request, async () => ({ message: await removeFromWeb(context, params.id, body ?? {}) }));
    },
  );
}
