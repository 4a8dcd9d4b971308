import multipart, { type Multipart } from "@fastify/multipart";
import type { FastifyReply } from "fastify";
import type { VNode } from "preact";
import { z } from "zod";
import { formatSize, type Bytes } from "../../../system/bytes.js";
import { requireCsrf } from "../access.js";
import { visiblePartner } from "../views/site.js";
import { checkFiles, type Verdict } from "../views/dry-run.js";
import { EVERYONE, HttpError, type App, type RequestContext } from "../request-context.js";
import { CountFigures, FindingList } from "./findings.js";
import { sendPage } from "./frame.js";
import { Badge, Card, Csrf, number } from "./parts.js";

export async function checkPages(app: App): Promise<void> {
  await app.register(multipart, { limits: { fileSize: Infinity, fieldSize: 1024, fields: 3, parts: 2500 } });

  app.get(
    "/check",
    { config: { access: EVERYONE }, schema: { querystring: z.object({ partner: z.string().optional() }) } },
    ({ context, query }, reply) => sendCheck(reply, context, query.partner),
  );

  app.post("/check", { config: { access: EVERYONE, readsOwnForm: true } }, async (request, reply) => {
    const { context } = request;
    if (!request.isMultipart()) requireCsrf(context, undefined);
    // A browser sends the fields in the form's order, so these come before any file.
    const parts = request.parts();
    const nextField = async (): Promise<string> => {
      const part = (await parts.next()).value as Multipart | undefined;
      return part?.type === "field" ? String(part.value) : "";
    };
    requireCsrf(context, await nextField());
    await nextField();
    const partner = visiblePartner(context, await nextField());
    const names: string[] = [];
    async function* files(): AsyncGenerator<{ name: string; content: Bytes }> {
      for await (const part of parts) {
        if (part.type !== "file" || !part.filename) throw new HttpError(400, "Choose a file to check.");
        names.push(part.filename);
        yield { name: part.filename, content: part.file };
      }
    }
    const verdict = await checkFiles(context, partner, files());
    return sendCheck(
      reply,
      context,
      partner.id,
      <Result name={names.length > 1 ? `${names.length} files` : (names[0] ?? "")} result={verdict} />,
    );
  });
}

function sendCheck(
  reply: FastifyReply,
  context: RequestContext,
  chosen: string | undefined,
  result?: VNode,
): FastifyReply {
  const { partner, config } = context;
  return sendPage(reply, {
    title: "Check a file",
    lead: "Checks a file against the hub's rules. The file is not submitted or saved.",
    children: (
      <>
        {result}
        <Card title={result && "Check another"}>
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
                File <small>encrypted or not, up to {formatSize(config.web.checkBytes)}</small>
              </span>
              <input type="file" name="file" multiple required />
            </label>
            <button class="primary">Check</button>
          </form>
          <p class="soft">
            For a batch folder, choose all of its files. The result lists what can only be checked once the file is
            sent.
          </p>
        </Card>
      </>
    ),
  });
}

function Result({ name, result }: { name: string; result: Verdict }): VNode {
  const { format, verdict, counts, findings, findingCount, notChecked } = result;
  return (
    <Card title={`Result for ${name}`}>
      <p role="status">
        <Badge word={verdict === "partial" && counts.accepted === 0 ? "nothing-accepted" : verdict} />{" "}
        <span class="soft">{format && `Read as ${format}`}</span>
      </p>
      <CountFigures counts={counts} />
      <p class="soft">Not checked until it is sent: {notChecked}.</p>
      {findings.length > 0 && <FindingList findings={findings} withCodes />}
      {findingCount > findings.length && (
        <p class="soft">
          Showing the first {number(findings.length)} of {number(findingCount)} findings. Run batchdock validate to see
          them all.
        </p>
      )}
    </Card>
  );
}
