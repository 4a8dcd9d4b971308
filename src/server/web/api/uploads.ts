import type { IncomingMessage } from "node:http";
import { z } from "zod";
import type { Partner } from "../../../config/schema.js";
import { checkFiles } from "../views/dry-run.js";
import { errorSchema, uploadSchema, verdictSchema } from "../views/schemas.js";
import { visiblePartner } from "../views/site.js";
import { EVERYONE, HttpError, type App, type RequestContext } from "../request-context.js";
import { idempotencyHeaders } from "./idempotency.js";
import { receiveUpload } from "./receive.js";

const tags = ["Uploads"];
const consumes = ["application/octet-stream"];
const partner = z.string().optional().describe("Optional with a partner's token");
const body = z.unknown().meta({ type: "string", format: "binary" });

function requestedPartner(context: RequestContext, id = context.partner?.id): Partner {
  if (id === undefined) throw new HttpError(400, "Name the file's partner with ?partner=ID.");
  return visiblePartner(context, id);
}

/** A separate plugin, because these routes stream every body as a file, whatever its content type. */
export function uploadRoutes(api: App, _options: object, done: () => void): void {
  api.removeAllContentTypeParsers();
  api.addContentTypeParser("*", (request, _payload, parsed) =>
    parsed(
      request.headers["content-type"]?.startsWith("multipart/")
        ? new HttpError(415, "Send the file itself as the body, as curl --data-binary does, and not a form.")
        : null,
    ),
  );

  api.post(
    "/uploads",
    {
      config: { access: ["operator", "partner"] },
      schema: {
        tags,
        consumes,
        body,
        summary: "Send a file, as an SFTP upload would",
        description:
          "202 means that the file is stored. A repeat with the same Idempotency-Key and content gets 200 and the first answer, and changes nothing.",
        querystring: z.object({
          partner,
          folder: z.string().optional().describe("Default: the folder that the partner uploads to"),
          name: z.string().min(1).describe("The file name, which may include subfolders"),
        }),
        headers: idempotencyHeaders,
        response: {
          200: uploadSchema.describe("The first receipt, for a repeat"),
          202: uploadSchema.describe("The receipt"),
          "4xx": errorSchema,
        },
      },
    },
    async ({ context, query, headers, raw, ip }, reply) => {
      const { upload, isRepeat } = await receiveUpload(context, {
        ...query,
        partner: requestedPartner(context, query.partner),
        key: headers["idempotency-key"],
        address: ip,
        content: bodyOf(raw),
      });
      return reply.code(isRepeat ? 200 : 202).send(upload);
    },
  );

  api.post(
    "/checks",
    {
      config: { access: EVERYONE },
      schema: {
        tags,
        consumes,
        body,
        summary: "Check a file without sending it",
        querystring: z.object({
          partner,
          name: z.string().optional().describe("If omitted, the file name is not checked"),
        }),
        response: { 200: verdictSchema, "4xx": errorSchema },
      },
    },
    ({ context, query, raw }) =>
      checkFiles(context, requestedPartner(context, query.partner), [{ name: query.name ?? "", content: bodyOf(raw) }]),
  );
  done();
}

/** Leaves the connection open if reading stops early, so that the error still reaches the client. */
function bodyOf(request: IncomingMessage): AsyncIterable<Buffer> {
  return { [Symbol.asyncIterator]: () => request.iterator({ destroyOnReturn: false }) as AsyncIterator<Buffer> };
}
