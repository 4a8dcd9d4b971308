import type { VNode } from "preact";
import { formats, formatsOf } from "../../../exchanges/index.js";
import { jobs } from "../../../site/jobs.js";
import type { FileJson } from "../../../store/file-json.js";
import { fileFilter, listFiles } from "../views/files.js";
import { FILE_STATUSES } from "../../../store/file-statuses.js";
import { EVERYONE, type App, type RequestContext } from "../request-context.js";
import { sendPage } from "./frame.js";
import { Choice, Filters, Pager, PartnerChoice, TextField } from "./controls.js";
import { Badge, Card, Note, number, Table, Time, type Column } from "./parts.js";
import { DayFields } from "./time-zone.js";

export function fileListPage(app: App): void {
  app.get(
    "/files",
    // An invalid filter leaves the query as it was sent, so that the user can correct it in the form.
    { config: { access: EVERYONE }, schema: { querystring: fileFilter }, attachValidation: true },
    async ({ context, query, validationError }, reply) => {
      const page = validationError ? undefined : await listFiles(context, query, context.zone);
      const isFiltered = Object.keys(query).length > 1;
      return sendPage(reply.code(page ? 200 : 400), {
        title: "Files",
        lead: query.archive && (
          <a href={`/files/${encodeURIComponent(query.archive)}`}>In the zip archive {query.archive}</a>
        ),
        children: (
          <Card>
            <Filters path="/files">
              {query.archive && <input type="hidden" name="archive" value={query.archive} />}
              <TextField label="Name or id" name="q" value={query.q} />
              <PartnerChoice context={context} value={query.partner} />
              <Choice
                label="Direction"
                name="direction"
                value={query.direction}
                options={["in", "out"]}
                shown={(direction) => directionLabel(context, direction)}
              />
              <Choice
                label="Status"
                name="status"
                value={query.status}
                options={[...FILE_STATUSES, "partial", "nothing-accepted"]}
              />
              <Choice
                label="Format"
                name="format"
                value={query.format}
                options={(context.partner ? formatsOf(context.partner) : formats).map(({ name }) => name)}
                shown={String}
              />
              {!context.partner && (
                <Choice
                  label="Made by job"
                  name="job"
                  value={query.job}
                  options={jobs.map(({ name }) => name)}
                  shown={String}
                />
              )}
              <DayFields context={context} query={query} />
            </Filters>
            {page ? (
              <>
                <FileTable
                  context={context}
                  files={page.items}
                  empty={isFiltered ? "No files match these filters." : "No files have been received or sent yet."}
                />
                <Pager path="/files" query={query} nextCursor={page.nextCursor} />
              </>
            ) : (
              <Note tone="bad">{validationError?.message}</Note>
            )}
          </Card>
        ),
      });
    },
  );
}

export function directionLabel({ partner }: RequestContext, direction: string): string {
  return direction === "in" ? (partner ? "From you" : "Received") : partner ? "To you" : "Outgoing";
}

export function FileStatus({ file }: { file: FileJson }): VNode {
  if (file.status === "delivered" && file.unconfirmed) return <Badge word="unconfirmed" />;
  if (file.reversedAt) return <Badge word="reversed" tone="warn" />;
  if (file.collection === "collected") return <Badge word="collected" />;
  if (file.collection === "awaiting") return <Badge word="not-collected" />;
  return (
    <Badge word={file.verdict === "partial" || file.verdict === "nothing-accepted" ? file.verdict : file.status} />
  );
}

export function FileTable({
  context,
  files,
  empty,
}: {
  context: RequestContext;
  files: FileJson[];
  empty?: string;
}): VNode {
  const partner: Column<FileJson> = { heading: "Partner", cell: (file) => file.partner };
  return (
    <Table
      label="Files"
      items={files}
      empty={empty}
      columns={[
        { heading: "Name", cell: ({ id, name }) => <a href={`/files/${id}`}>{name}</a>, kind: "wraps" },
        { heading: "Status", cell: (file) => <FileStatus file={file} /> },
        ...(context.partner ? [] : [partner]),
        { heading: "Direction", cell: ({ direction }) => directionLabel(context, direction) },
        { heading: "Format", cell: ({ format }) => format },
        {
          heading: "Records",
          cell: ({ counts }) =>
            counts.rejected > 0 ? `${number(counts.accepted)} of ${number(counts.records)}` : number(counts.records),
          kind: "number",
        },
        { heading: "Time", cell: ({ createdAt }) => <Time at={createdAt} /> },
      ]}
    />
  );
}
