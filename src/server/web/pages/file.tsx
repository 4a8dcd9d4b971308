import type { VNode } from "preact";
import { ZIP_FORMAT } from "../../../records/archive/unpack.js";
import { z } from "zod";
import type { FileRow } from "../../../store/tables.js";
import { FILE_ACTIONS } from "../api/files.js";
import { submitForm } from "../forms.js";
import { actOnFile } from "../views/file-actions.js";
import { mayDownload, sendFindingsCsv, sendOriginal } from "../views/downloads.js";
import { fileDetail, visibleFile, type FileDetail } from "../views/files.js";
import { listFindings } from "../views/findings.js";
import { problemsOfPartner } from "../views/partner-problems.js";
import { idParams } from "../views/schemas.js";
import { EVERYONE, requireRole, type App, type RequestContext } from "../request-context.js";
import { ContentsCards, membersCard } from "./file-contents.js";
import { FileStatus, directionLabel } from "./files.js";
import { CountFigures, FindingList } from "./findings.js";
import { sendPage } from "./frame.js";
import { HoldCards, holdForms } from "./hold.js";
import { ActionButton, hrefOf, Pager } from "./controls.js";
import { Badge, Card, FactList, number, Time, TimedText } from "./parts.js";
import { ProblemList } from "./problem-list.js";
import { reversalCard, ReverseLink } from "./reversal.js";
import { DelayNote, deliveredDownload, deliveryCard } from "./delivery.js";

const FINDINGS_PER_GROUP = 3;
const FINDINGS_PER_PAGE = 25;
const OPEN_GROUPS = 12;

export function filePages(app: App): void {
  const config = { access: EVERYONE };
  const querystring = z.object({
    code: z.string().optional(),
    cursor: z.string().optional(),
  });

  app.get(
    "/files/:id",
    { config, schema: { params: idParams, querystring } },
    async ({ context, params, query }, reply) => {
      const row = await visibleFile(context, params.id);
      const file = await fileDetail(context, row);
      // That a zip has no findings says nothing about its files.
      const hasFindingsCard = file.direction === "in" && (!isSplit(file) || file.findingCounts.length > 0);
      return sendPage(reply, {
        title: file.name,
        lead: (
          <>
            <FileStatus file={file} /> {file.direction === "in" ? directionLabel(context, "in") : "Made"} at{" "}
            <Time at={file.createdAt} />
          </>
        ),
        actions: <Actions context={context} row={row} file={file} />,
        children: (
          <>
            <DelayNote file={file} />
            {!query.code && <HoldCards context={context} file={file} />}
            {!query.code && (await problemsCard(context, row))}
            {!query.code && (await reversalCard(context, row))}
            {!query.code && <Summary context={context} file={file} />}
            {await deliveryCard(context, row, file)}
            {!query.code && isSplit(file) && (await membersCard(context, file))}
            {hasFindingsCard && (await findingsCard(context, row, file, query))}
            {!query.code && <ContentsCards context={context} file={file} />}
          </>
        ),
      });
    },
  );

  deliveredDownload(app);
  holdForms(app);

  app.get("/files/:id/findings.csv", { config, schema: { params: idParams } }, async ({ context, params }, reply) =>
    sendFindingsCsv(context, await visibleFile(context, params.id), reply),
  );

  app.post(
    "/files/:id/original/:part",
    { config, schema: { params: idParams.extend({ part: z.coerce.number().int().min(0).max(1e9) }) } },
    async ({ context, params }, reply) =>
      sendOriginal(context, await visibleFile(context, params.id), params.part, reply),
  );

  for (const action of Object.keys(FILE_ACTIONS)) {
    app.post(`/files/:id/${action}`, { config, schema: { params: idParams } }, async ({ context, params }, reply) => {
      const { id } = await visibleFile(context, params.id);
      requireRole(context, ["operator"]);
      return submitForm(reply, `/files/${id}`, (actionId) => actOnFile(context, action, id, actionId));
    });
  }
}

function Actions({ context, row, file }: { context: RequestContext; row: FileRow; file: FileDetail }): VNode {
  const mayAct = context.role === "operator" && !file.purgedAt;
  const offered = {
    "original/0": file.parts.length === 1 && !file.purgedAt && mayDownload(context, file) && "Download original",
    replay:
      mayAct &&
      file.direction === "in" &&
      ["failed", "rejected"].includes(file.status) &&
      file.parts.length > 0 &&
      "Replay",
    dismiss:
      mayAct &&
      ((file.status === "failed" && !row.dismissed_at && "Dismiss") ||
        (file.status === "delivered" && file.unconfirmed && "Confirm receipt")),
    resend: mayAct && file.direction === "out" && file.status !== "waiting" && "Resend",
    cancel: mayAct && file.direction === "out" && file.status === "waiting" && "Cancel",
  };
  return (
    <>
      {Object.entries(offered).map(
        ([action, label]) =>
          label && (
            <ActionButton context={context} action={`/files/${file.id}/${action}`}>
              {label}
            </ActionButton>
          ),
      )}
      <ReverseLink context={context} file={row} />
    </>
  );
}

async function problemsCard(context: RequestContext, { id, partner }: FileRow): Promise<VNode | null> {
  // The hold has cards of its own.
  const problems = (await problemsOfPartner(context, partner, id)).filter(({ kind }) => kind !== "held");
  if (problems.length === 0) return null;
  return (
    <Card title="Open problems">
      <ProblemList problems={problems} forPartner={context.partner !== undefined} />
    </Card>
  );
}

function isSplit({ direction, format }: FileDetail): boolean {
  return direction === "in" && format === ZIP_FORMAT;
}

function Summary({ context, file }: { context: RequestContext; file: FileDetail }): VNode {
  const [only, second] = file.parts;
  const { cause, archiveId } = file;
  const sent = second && !file.unpackedName ? undefined : only;
  const [size, hash] = file.direction === "in" ? ["Size", "SHA-256"] : ["Plaintext size", "Plaintext SHA-256"];
  return (
    <div class="columns">
      <Card title="Summary">
        {file.direction === "in" && file.status !== "held" && !isSplit(file) && <CountFigures counts={file.counts} />}
        <FactList
          facts={{
            Partner: context.partner ? file.partner : <a href={`/partners/${file.partner}`}>{file.partner}</a>,
            Folder: file.folder,
            Format: file.format ?? "Unknown",
            Records: (file.direction === "out" || file.status === "held") && number(file.counts.records),
            "Came in": archiveId && <a href={`/files/${archiveId}`}>The zip archive {archiveId}</a>,
            "Unpacked to": file.unpackedName,
            "Created by":
              cause &&
              (/^[0-9a-f]{16}$/.test(cause) ? <a href={`/files/${cause}`}>The file {cause}</a> : `The job ${cause}`),
            [size]: sent && `${number(sent.size)} bytes`,
            [hash]: sent && <code>{sent.sha256}</code>,
            ID: <code>{file.id}</code>,
          }}
        />
      </Card>
      <Card title="Timeline">
        <ol class="lines timeline">
          {file.timeline.map(({ at, event, detail }) => (
            <li>
              <span class="soft">
                <Time at={at} seconds />
              </span>
              <span>
                {event}
                {detail && (
                  <span class="soft">
                    . <TimedText text={detail} />
                  </span>
                )}
              </span>
            </li>
          ))}
        </ol>
      </Card>
    </div>
  );
}

async function findingsCard(
  context: RequestContext,
  row: FileRow,
  file: FileDetail,
  query: { code?: string; cursor?: string },
): Promise<VNode> {
  const path = `/files/${file.id}`;
  const groups: VNode[] = [];
  for (const { code, severity, count } of file.findingCounts.filter(
    (group) => (query.code ?? group.code) === group.code,
  )) {
    const limit = query.code ? FINDINGS_PER_PAGE : FINDINGS_PER_GROUP;
    const { items, nextCursor } =
      groups.length < OPEN_GROUPS
        ? await listFindings(context, row, { code, cursor: query.code && query.cursor, limit })
        : { items: [], nextCursor: null };
    groups.push(
      <div>
        <div class="heading">
          <h3>
            <Badge word={severity} /> {code} <span class="soft">× {number(count)}</span>
          </h3>
          {query.code ? (
            <a href={path}>Back to the file</a>
          ) : (
            count > items.length && (
              <a href={hrefOf(path, { code })}>
                All {number(count)} of {code}
              </a>
            )
          )}
        </div>
        <FindingList findings={items} />
        {query.code && <Pager path={path} query={query} nextCursor={nextCursor} />}
      </div>,
    );
  }
  const empty = file.purgedAt
    ? "Retention has removed this file's findings."
    : file.finishedAt || file.status === "held"
      ? "No problems were found."
      : "Findings appear here once the file has been processed.";
  return (
    <Card title="Findings" aside={groups.length > 0 && <a href={`${path}/findings.csv`}>Download as CSV</a>}>
      {groups.length > 0 ? groups : <p class="empty">{empty}</p>}
    </Card>
  );
}
