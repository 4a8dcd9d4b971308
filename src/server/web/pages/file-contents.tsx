// A file's page shows the start of its folder's files and of its outputs. These pages show them all.
import type { VNode } from "preact";
import type { FileJson } from "../../../store/file-json.js";
import { contentsFilter, listParts, type ContentsFilter, type Part } from "../views/file-contents.js";
import { listFiles, listOutputs, visibleFile, type FileDetail } from "../views/files.js";
import { idParams } from "../views/schemas.js";
import { EVERYONE, type App, type RequestContext } from "../request-context.js";
import { FileTable } from "./files.js";
import { sendPage, type PageProps } from "./frame.js";
import { ActionButton, Filters, Pager, TextField } from "./controls.js";
import { Card, number, Table } from "./parts.js";

const TITLES = { parts: "Files in the folder", outputs: "Outputs" };
const MAX_MEMBERS = 100;
const NO_MATCH = "No files match.";

type List = keyof typeof TITLES;

export function fileContentsPages(app: App): void {
  const options = { config: { access: EVERYONE }, schema: { params: idParams, querystring: contentsFilter } };
  app.get("/files/:id/parts", options, async ({ context, params, query }, reply) => {
    const file = await visibleFile(context, params.id);
    const { items, nextCursor } = await listParts(context, file, query);
    const table = <PartTable context={context} fileId={file.id} isPurged={file.purged_at !== null} parts={items} />;
    return sendPage(reply, listPage("parts", file, table, query, nextCursor));
  });
  app.get("/files/:id/outputs", options, async ({ context, params, query }, reply) => {
    const file = await visibleFile(context, params.id);
    const { items, nextCursor } = await listOutputs(context, file, query);
    const table = <FileTable context={context} files={items} empty={NO_MATCH} />;
    return sendPage(reply, listPage("outputs", file, table, query, nextCursor));
  });
}

function listPage(
  list: List,
  { id, name }: Pick<FileJson, "id" | "name">,
  table: VNode,
  query: ContentsFilter,
  nextCursor: string | null,
): PageProps {
  const path = `/files/${id}/${list}`;
  return {
    title: TITLES[list],
    lead: <a href={`/files/${id}`}>{name}</a>,
    children: (
      <Card>
        <Filters path={path}>
          <TextField label="Name" name="q" value={query.q} />
        </Filters>
        {table}
        <Pager path={path} query={query} nextCursor={nextCursor} />
      </Card>
    ),
  };
}

/** For a zip of several files. */
export async function membersCard(context: RequestContext, { id }: FileDetail): Promise<VNode> {
  const { items, nextCursor } = await listFiles(context, { archive: id, limit: MAX_MEMBERS });
  const aside = nextCursor !== null && (
    <span>
      The last {MAX_MEMBERS}. <a href={`/files?archive=${id}`}>See all</a>
    </span>
  );
  return (
    <Card title="Files in the zip" aside={aside}>
      <FileTable context={context} files={items.toReversed()} />
    </Card>
  );
}

export function ContentsCards({ context, file }: { context: RequestContext; file: FileDetail }): VNode {
  const linkToAll = (list: List, total: number): VNode | false =>
    total > file[list].length && (
      <span>
        The first {number(file[list].length)}. <a href={`/files/${file.id}/${list}`}>See all {number(total)}</a>
      </span>
    );
  return (
    <>
      {file.outputCount > 0 && (
        <Card title={TITLES.outputs} aside={linkToAll("outputs", file.outputCount)}>
          <FileTable context={context} files={file.outputs} />
        </Card>
      )}
      {file.partCount > 1 && (
        <Card
          title={file.unpackedName ? "The archive and its files" : TITLES.parts}
          aside={linkToAll("parts", file.partCount)}
        >
          <PartTable context={context} fileId={file.id} isPurged={file.purgedAt !== null} parts={file.parts} />
        </Card>
      )}
    </>
  );
}

function PartTable({
  context,
  fileId,
  isPurged,
  parts,
}: {
  context: RequestContext;
  fileId: string;
  isPurged: boolean;
  parts: Part[];
}): VNode {
  return (
    <Table
      label={TITLES.parts}
      items={parts}
      empty={NO_MATCH}
      columns={[
        { heading: "Name", cell: ({ name }) => name, kind: "wraps" },
        { heading: "Bytes", cell: ({ size }) => number(size), kind: "number" },
        {
          heading: "Original",
          cell: ({ position, name }) =>
            !isPurged && (
              <ActionButton context={context} action={`/files/${fileId}/original/${position}`}>
                Download<span class="unseen"> {name}</span>
              </ActionButton>
            ),
        },
      ]}
    />
  );
}
