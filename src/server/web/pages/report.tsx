import type { VNode } from "preact";
import { outlineOf, type Entry } from "../../../site/report/outline.js";
import { reportOf, reportQuery } from "../views/report.js";
import { STAFF, type App } from "../request-context.js";
import { sendPage } from "./frame.js";
import { TextField } from "./controls.js";
import { Card, Note } from "./parts.js";

export function reportPage(app: App): void {
  const options = { config: { access: STAFF }, schema: { querystring: reportQuery } };
  app.get("/report", options, async ({ context, query }, reply) => {
    const report = await reportOf(context, query);
    const { title, headline, tone, lead, sections, footer } = outlineOf(report);
    return sendPage(reply, {
      title: "Daily report",
      lead: title,
      actions: (
        <form class="filters" action="/report">
          <TextField label="Day" name="day" type="date" value={report.day} />
          <button>Show</button>
        </form>
      ),
      children: (
        <div class="report">
          <Note tone={tone}>
            {headline}. {lead}
          </Note>
          {sections.map(({ heading, link, entries, note }) => (
            <Card title={heading} aside={link && <a href={link}>List them</a>}>
              {entries.length > 0 && <ul class="lines">{entries.map(entryOf)}</ul>}
              {note && <p class="soft">{note}</p>}
            </Card>
          ))}
          <p class="soft">{footer}</p>
        </div>
      ),
    });
  });
}

function entryOf({ title, link, lines }: Entry): VNode {
  return (
    <li>
      {title && <a href={link}>{title}</a>}
      {lines.map(({ text, value, style }) => (
        <div class={`report-line ${style ?? ""}`}>
          <span>{text}</span>
          {value && <span class="number">{value}</span>}
        </div>
      ))}
    </li>
  );
}
