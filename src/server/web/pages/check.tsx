import multipart, { type Multipart } from "@fastify/multipart";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { VNode } from "preact";
import { z } from "zod";
import type { Partner } from "../../../config/schema.js";
import { inboxOf } from "../../../exchanges/index.js";
import { formatSize, type Bytes } from "../../../system/bytes.js";
import { requireCsrf } from "../access.js";
import { submitForm } from "../forms.js";
import { heldCheck, holdCheck } from "../views/held-checks.js";
import { NOT_HELD, sendChecked } from "../views/send-checked.js";
import { visiblePartner } from "../views/site.js";
import { EVERYONE, HttpError, type App, type RequestContext } from "../request-context.js";
import { CheckResult } from "./check-result.js";
import { sendPage } from "./frame.js";
import { Csrf, hrefOf } from "./controls.js";
import { Card, Note } from "./parts.js";

const takesBatches = (partner: Partner): boolean => inboxOf(partner)?.inbox?.batchTrigger !== undefined;

export async function checkPages(app: App): Promise<void> {
  // `saveUploads` has the limits on files, and names them.
  const limits = { fileSize: Infinity, parts: Infinity, fieldSize: 1024, fields: 4 };
  await app.register(multipart, { limits, preservePath: true });

  const querystring = z.object({ partner: z.string().optional(), result: z.string().optional() });
  app.get("/check", { config: { access: EVERYONE }, schema: { querystring } }, async ({ context, query }, reply) => {
    if (query.result === undefined) return sendCheck(reply, context, query.partner);
    const check = await heldCheck(context, query.result);
    return check
      ? sendCheck(reply, context, check.partnerId, <CheckResult context={context} check={check} />)
      : sendCheck(reply, context, query.partner, !context.outcome && <Note tone="warn">{NOT_HELD}</Note>);
  });

  app.post("/check", { config: { access: EVERYONE, readsOwnForm: true } }, async (request, reply) => {
    try {
      return await reply.redirect(hrefOf("/check", { result: await checkForm(request) }), 303);
    } catch (error) {
      if (!(error instanceof HttpError && [400, 413].includes(error.statusCode))) throw error;
      return sendCheck(
        reply.code(error.statusCode),
        request.context,
        undefined,
        <Note tone="bad">{error.message}</Note>,
      );
    }
  });

  app.post(
    "/check/send",
    { config: { access: ["operator", "partner"] }, schema: { body: z.object({ check: z.string() }) } },
    ({ context, body, ip }, reply) =>
      submitForm(reply, hrefOf("/check", { result: body.check }), () => sendChecked(context, body.check, ip)),
  );
}

/** Returns the held check's id. */
async function checkForm(request: FastifyRequest): Promise<string> {
  const { context } = request;
  if (!request.isMultipart()) requireCsrf(context, undefined);
  // A browser sends the parts in the form's order, so the fields come before any file.
  const parts = request.parts();
  const nextPart = async (): Promise<Multipart | undefined> => (await parts.next()).value as Multipart | undefined;
  const fields: Record<string, string | undefined> = {};
  let part = await nextPart();
  for (; part?.type === "field"; part = await nextPart()) fields[part.fieldname] = String(part.value);
  requireCsrf(context, fields.csrf);
  const partner = visiblePartner(context, fields.partner ?? "");

  let folder = fields.folder?.trim() ?? "";
  if (/[/\\]|^\./.test(folder))
    throw new HttpError(400, "A folder's name has no slash, and does not begin with a dot.");
  async function* files(): AsyncGenerator<{ name: string; content: Bytes }> {
    for (; part; part = await nextPart()) {
      if (part.type !== "file") continue;
      // An input that was left empty is sent too.
      if (!part.filename) {
        part.file.resume();
        continue;
      }
      // The files of a chosen folder come with their paths, which begin with its name.
      const [top = "", ...below] = part.filename.split("/");
      if ([top, ...below].some((name) => ["", ".", ".."].includes(name)))
        throw new HttpError(400, "A file's name is not valid.");
      if (below.length > 0) folder ||= top;
      yield { name: below.join("/") || top, content: part.file };
    }
  }
  return holdCheck(context, partner, files(), () => ({ folder, isBatch: takesBatches(partner) }));
}

function sendCheck(
  reply: FastifyReply,
  context: RequestContext,
  chosen?: string,
  result?: VNode | false,
): FastifyReply {
  const { partner, config } = context;
  const offersBatches = (partner ? [partner] : [...config.partners.values()]).some(takesBatches);
  const isBatch = partner !== undefined && offersBatches;
  return sendPage(reply, {
    title: "Check a file",
    lead: "Checks a file against the hub's rules. Checking does not send it.",
    children: (
      <>
        {result}
        <Card title={result ? "Check another" : undefined}>
          <form class="stack" method="post" action="/check" enctype="multipart/form-data">
            <Csrf context={context} />
            {partner ? (
              <input type="hidden" name="partner" value={partner.id} />
            ) : (
              <label>
                Check as partner
                <select name="partner" required>
                  {[...config.partners.keys()].sort().map((id) => (
                    <option selected={id === chosen}>{id}</option>
                  ))}
                </select>
              </label>
            )}
            <label>
              <span>
                {isBatch ? "Folder's name" : "Subfolder"}{" "}
                <small>{isBatch ? "not needed if you choose a whole folder" : "if it is to be sent in one"}</small>
              </span>
              <input name="folder" maxLength={200} autocomplete="off" />
            </label>
            <label>
              <span>
                {isBatch ? "All files of the batch" : "File"}{" "}
                <small>
                  exactly as you would send {isBatch ? "them" : "it"}, up to {formatSize(config.web.checkBytes)}
                </small>
              </span>
              <input type="file" name="file" multiple={offersBatches} required={!offersBatches} />
            </label>
            {offersBatches && (
              <label>
                Or a whole batch folder
                <input type="file" name="file" {...{ webkitdirectory: true }} />
              </label>
            )}
            <button class="primary">Check</button>
          </form>
        </Card>
      </>
    ),
  });
}
