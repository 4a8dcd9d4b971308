import { ACCESS_EVENTS } from "../../../pipeline/mailbox/access-log.js";
import { accessFilter, auditFilter, listAccess, listAudit } from "../views/logs.js";
import { EVERYONE, STAFF, type App } from "../request-context.js";
import { sendPage } from "./frame.js";
import { Choice, Filters, Pager, PartnerChoice, TextField } from "./controls.js";
import { Badge, Card, Table, Time, TimedText } from "./parts.js";
import { DayFields } from "./time-zone.js";

export function logPages(app: App): void {
  app.get(
    "/logs/access",
    { config: { access: EVERYONE }, schema: { querystring: accessFilter } },
    async ({ context, query }, reply) => {
      const { items, nextCursor } = await listAccess(context, query, context.zone);
      return sendPage(reply, {
        title: "Access log",
        lead: "SFTP log-ins and transfers, newest first.",
        actions: !context.partner && (
          <a class="button" href="/logs/audit">
            Audit trail
          </a>
        ),
        children: (
          <Card>
            <Filters path="/logs/access">
              <TextField label="Name or address" name="q" value={query.q} />
              <PartnerChoice context={context} value={query.partner} />
              <Choice label="Event" name="event" value={query.event} options={ACCESS_EVENTS} />
              <DayFields context={context} query={query} />
            </Filters>
            <Table
              label="Access log"
              items={items}
              empty={
                nextCursor
                  ? "No matches in this part of the log. Go to the next page to search older entries."
                  : "No log entries match."
              }
              columns={[
                { heading: "Time", cell: ({ time }) => <Time at={time} seconds /> },
                { heading: "Event", cell: ({ event }) => <Badge word={event} /> },
                { heading: "Partner", cell: ({ partner }) => partner },
                { heading: "Address", cell: ({ address }) => address },
                { heading: "Detail", cell: ({ detail }) => detail, kind: "wraps" },
              ]}
            />
            <Pager path="/logs/access" query={query} nextCursor={nextCursor} />
          </Card>
        ),
      });
    },
  );

  app.get(
    "/logs/audit",
    { config: { access: STAFF }, schema: { querystring: auditFilter } },
    async ({ context, query }, reply) => {
      const { items, nextCursor } = await listAudit(context, query, context.zone);
      return sendPage(reply, {
        title: "Audit trail",
        lead: "What people have changed, revealed and downloaded, newest first.",
        actions: (
          <a class="button" href="/logs/access">
            Access log
          </a>
        ),
        children: (
          <Card>
            <Filters path="/logs/audit">
              <TextField label="By" name="actor" value={query.actor} />
              <TextField label="Action, file name or id" name="q" value={query.q} />
              <DayFields context={context} query={query} />
            </Filters>
            <Table
              label="Audit trail"
              items={items}
              empty="No entries match."
              columns={[
                { heading: "Time", cell: ({ time }) => <Time at={time} seconds /> },
                { heading: "Action", cell: ({ action }) => <Badge word={action} /> },
                { heading: "By", cell: ({ actor }) => actor },
                { heading: "Detail", cell: ({ detail }) => <TimedText text={detail} />, kind: "wraps" },
              ]}
            />
            <Pager path="/logs/audit" query={query} nextCursor={nextCursor} />
          </Card>
        ),
      });
    },
  );
}
