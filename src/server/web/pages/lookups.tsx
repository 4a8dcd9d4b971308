import type { FastifyReply } from "fastify";
import type { VNode } from "preact";
import type { Facts, LookupItem, LookupView } from "../../../contract/lookup.js";
import { listLookup, lookupFilter, lookupParams, lookups, viewLookup, type NamedLookup } from "../views/lookups.js";
import { EVERYONE, type App, type RequestContext } from "../request-context.js";
import { factColumns, Value } from "./facts.js";
import { sendPage } from "./frame.js";
import { ActionButton, Choice, Filters, Pager, TextField } from "./controls.js";
import { Badge, Card, FactList, Note, Table, words } from "./parts.js";

function pathOf({ url }: NamedLookup, { owner, id }: LookupItem): string {
  return `${url}/${encodeURIComponent(owner)}/${encodeURIComponent(id)}`;
}

/** What waits in an undelivered file is not called sent. The API keeps that state, for the programs that read it. */
function shown<Item extends LookupItem>(item: Item): Item {
  return item.undelivered ? { ...item, state: "not-delivered", facts: { ...item.facts, sent: "" } } : item;
}

export function lookupPages(app: App): void {
  const config = { access: EVERYONE };
  for (const entry of lookups) {
    const { url, title, labels, states } = entry;
    app.get(url, { config, schema: { querystring: lookupFilter } }, async ({ context, query }, reply) => {
      const { items, nextCursor } = await listLookup(context, entry, query);
      return sendPage(reply, {
        title,
        children: (
          <Card>
            <Filters path={url}>
              <TextField label={labels.id} name="id" value={query.id} />
              <OwnerFilter context={context} entry={entry} value={query.owner} />
              {states.length > 0 && <Choice label="State" name="state" value={query.state} options={states} />}
            </Filters>
            <Table
              label={title}
              items={items.map(shown)}
              empty={
                query.id
                  ? `Nothing matches that ${labels.id.toLowerCase()}. Enter it in full.`
                  : query.owner
                    ? "Nothing matches these filters."
                    : query.state
                      ? `Nothing has the state "${query.state}".`
                      : "There are none yet."
              }
              columns={[
                { heading: labels.id, cell: (item) => <a href={pathOf(entry, item)}>{item.id}</a> },
                { heading: "State", cell: ({ state }) => <Badge word={state} /> },
                { heading: labels.owner, cell: ({ owner }) => owner },
                ...factColumns(items[0]?.facts, (item: LookupItem) => item.facts),
              ]}
            />
            <Pager path={url} query={query} nextCursor={nextCursor} />
          </Card>
        ),
      });
    });

    const options = { config, schema: { params: lookupParams } };
    app.get(`${url}/:owner/:id`, options, async ({ context, params }, reply) =>
      sendView(reply, context, entry, await viewLookup(context, entry, params, false), false),
    );
    // A browser sends a GET when it reopens a revealed page from its history or a bookmark.
    app.get(`${url}/:owner/:id/reveal`, options, async ({ context, params }, reply) =>
      reply.redirect(pathOf(entry, await viewLookup(context, entry, params, false)), 303),
    );
    app.post(`${url}/:owner/:id/reveal`, options, async ({ context, params }, reply) =>
      sendView(reply, context, entry, await viewLookup(context, entry, params, true), true),
    );
  }
}

/** A partner is not shown a list of other partners, so it types the id. */
function OwnerFilter({
  context,
  entry,
  value,
}: {
  context: RequestContext;
  entry: NamedLookup;
  value?: string;
}): VNode | null {
  const { exchange, ownerRole, labels } = entry;
  if (!ownerRole || context.partner?.role === ownerRole) return null;
  if (context.partner) return <TextField label={labels.owner} name="owner" value={value} />;
  const owners = [...context.config.partners.values()].filter(
    (partner) => partner.exchange === exchange && partner.role === ownerRole,
  );
  return (
    <Choice
      label={labels.owner}
      name="owner"
      value={value}
      options={owners.map(({ id }) => id).sort()}
      shown={String}
    />
  );
}

function sendView(
  reply: FastifyReply,
  context: RequestContext,
  entry: NamedLookup,
  found: LookupView,
  isRevealed: boolean,
): FastifyReply {
  const view = shown(found);
  const facts = Object.entries(view.facts).map(
    ([name, text]) => [words(name), text && <Value name={name} text={text} />] as const,
  );
  const files = view.files.map(({ id, label }) => [label, <a href={`/files/${id}`}>{id}</a>] as const);
  return sendPage(reply, {
    title: `${entry.title.replace(/s$/, "")} ${view.id}`,
    lead: (
      <>
        <Badge word={view.state} /> {entry.labels.owner} {view.owner}
      </>
    ),
    actions: isRevealed ? (
      <a class="button" href={pathOf(entry, view)}>
        Mask numbers
      </a>
    ) : (
      <ActionButton context={context} action={`${pathOf(entry, view)}/reveal`}>
        Reveal numbers (audited)
      </ActionButton>
    ),
    children: (
      <>
        {isRevealed && (
          <Note tone="warn">Full numbers are shown. This is recorded in the audit trail under your name.</Note>
        )}
        {view.warning && <Note tone="warn">{view.warning}</Note>}
        <Card title="Summary">
          <FactList facts={Object.fromEntries([...facts, ...files])} />
        </Card>
        {Object.entries(view.tables).map(
          ([name, rows]) =>
            rows.length > 0 && (
              <Card title={words(name)}>
                <Table
                  label={words(name)}
                  items={rows}
                  columns={factColumns(rows[0], (row: Facts) => row, entry.headings?.[name])}
                />
              </Card>
            ),
        )}
      </>
    ),
  });
}
