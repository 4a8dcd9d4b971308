import { z } from "zod";
import { sendFindingsCsv, sendOriginal } from "../views/downloads.js";
import { contentsFilter, listParts } from "../views/file-contents.js";
import { fileDetail, fileFilter, listFiles, listOutputs, visibleFile } from "../views/files.js";
import { listFindings } from "../views/findings.js";
import {
  errorSchema,
  fileDetailSchema,
  fileSchema,
  findingSchema,
  idParams,
  messageSchema,
  pageSchema,
  paging,
  partSchema,
} from "../views/schemas.js";
import { EVERYONE, runAction, requireRole, type App } from "../request-context.js";
import { sendDelivered } from "../views/delivered-bytes.js";
import { idempotencyHeaders, oncePerKey } from "./idempotency.js";

const config = { access: EVERYONE };
const tags = ["Files"];

export const FILE_ACTIONS = {
  replay: "Process a failed or rejected file again",
  resend: "Deliver an output again",
  dismiss:
    "Sign off the problem of a file that failed, was rejected or had nothing accepted, or of an unconfirmed push that the partner received",
  cancel: "Cancel an undelivered output or marker",
};

function download(type: string, description: string): object {
  const schema = z.string().meta({ format: "binary" });
  return { 200: { description, content: { [type]: { schema } } }, "4xx": errorSchema };
}

export function fileRoutes(api: App): void {
  api.get(
    "/files",
    {
      config,
      schema: {
        tags,
        summary: "List files, newest first",
        querystring: fileFilter,
        response: { 200: pageSchema(fileSchema), "4xx": errorSchema },
      },
    },
    ({ context, query }) => listFiles(context, query),
  );
  api.get(
    "/files/:id",
    {
      config,
      schema: {
        tags,
        summary: "Get a file, with its timeline and outputs",
        params: idParams,
        response: { 200: fileDetailSchema, "4xx": errorSchema },
      },
    },
    async ({ context, params }) => fileDetail(context, await visibleFile(context, params.id)),
  );
  api.get(
    "/files/:id/parts",
    {
      config,
      schema: {
        tags,
        summary: "List the files in a batch folder",
        params: idParams,
        querystring: contentsFilter,
        response: { 200: pageSchema(partSchema), "4xx": errorSchema },
      },
    },
    async ({ context, params, query }) => listParts(context, await visibleFile(context, params.id), query),
  );
  api.get(
    "/files/:id/outputs",
    {
      config,
      schema: {
        tags,
        summary: "List the outputs that a file caused, oldest first",
        params: idParams,
        querystring: contentsFilter,
        response: { 200: pageSchema(fileSchema), "4xx": errorSchema },
      },
    },
    async ({ context, params, query }) => listOutputs(context, await visibleFile(context, params.id), query),
  );
  api.get(
    "/files/:id/findings",
    {
      config,
      schema: {
        tags,
        summary: "List a file's findings, each with its record",
        params: idParams,
        querystring: paging.extend({ code: z.string().optional() }),
        response: { 200: pageSchema(findingSchema), "4xx": errorSchema },
      },
    },
    async ({ context, params, query }) => listFindings(context, await visibleFile(context, params.id), query),
  );
  api.get(
    "/files/:id/findings.csv",
    {
      config,
      schema: {
        tags,
        summary: "Download all of a file's findings as CSV",
        params: idParams,
        response: download("text/csv", "The findings, under a row of headings"),
      },
    },
    async ({ context, params }, reply) => sendFindingsCsv(context, await visibleFile(context, params.id), reply),
  );
  api.get(
    "/files/:id/original",
    {
      config,
      schema: {
        tags,
        summary: "Download a file from the vault; this is audited",
        params: idParams,
        querystring: z.object({
          part: z.coerce.number().int().min(0).max(1e9).default(0).describe("A file's position in a batch folder"),
        }),
        response: download(
          "application/octet-stream",
          "An arrival exactly as it was sent, or an output before its encryption",
        ),
      },
    },
    async ({ context, params, query }, reply) =>
      sendOriginal(context, await visibleFile(context, params.id), query.part, reply),
  );
  api.get(
    "/files/:id/delivered",
    {
      config,
      schema: {
        tags,
        summary: "Download an output as it was delivered; this is audited, and a partner's download collects it",
        params: idParams,
        response: download("application/octet-stream", "The bytes that deliveredSha256 is the hash of"),
      },
    },
    async ({ context, params }, reply) => sendDelivered(context, await visibleFile(context, params.id), reply),
  );
  for (const [action, summary] of Object.entries(FILE_ACTIONS)) {
    api.post(
      `/files/:id/${action}`,
      {
        config,
        schema: {
          tags,
          summary: `${summary} (operators)`,
          params: idParams,
          headers: idempotencyHeaders,
          response: { 200: messageSchema, "4xx": errorSchema },
        },
      },
      async (request) => {
        const { context, params } = request;
        const { id } = await visibleFile(context, params.id);
        requireRole(context, ["operator"]);
        return oncePerKey(request, async (actionId) => ({
          message: await runAction(context, action, { id }, actionId),
        }));
      },
    );
  }
}
