// HTML for mail clients: tables, inline styles, and nothing remote. JSX escapes every value. Only the banner has a
// background, and the other colours can be read on white and on black, so a client's dark mode needs no help.
import type { ComponentChildren, VNode } from "preact";
import { render } from "preact-render-to-string";
import { printable } from "../../system/text.js";
import type { Entry, Line, Outline, Section, Tone } from "./outline.js";

const TONES: Record<Tone, string> = { good: "#1a7f4b", warn: "#a86400", bad: "#c5302c" };
const LINE_STYLES = { soft: "color:#737780;font-size:14px;", warn: "color:#b36200;font-size:14px;font-weight:600;" };
const RULE = "1px solid #9aa0a8";
const PAGE =
  "max-width:600px;margin:0 auto;font:15px/1.45 -apple-system,'Segoe UI',Roboto,Helvetica,Arial,sans-serif;word-break:break-word";

type Url = string | undefined;

export function reportHtml(outline: Outline, url: Url): string {
  const { subject, title, headline, tone, lead, sections, footer, link } = outline;
  const page = (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="color-scheme" content="light dark" />
        <title>{subject}</title>
      </head>
      <body style="margin:0;padding:12px">
        <div style={PAGE}>
          <Rows>
            <tr>
              <td style={`background:${TONES[tone]};color:#fff;padding:16px;border-radius:8px`}>
                <div>Daily report · {title}</div>
                <h1 style="margin:2px 0;font-size:24px;color:#fff">{headline}</h1>
                <div>{lead}</div>
              </td>
            </tr>
          </Rows>
          {sections.map((section) => (
            <SectionOf section={section} url={url} />
          ))}
          <p style={`margin:24px 0 8px;padding-top:8px;border-top:${RULE};${LINE_STYLES.soft}`}>{footer}</p>
          {url && (
            <p style="margin:0 0 8px">
              <Linked text="Open the full report" link={link} url={url} />
            </p>
          )}
        </div>
      </body>
    </html>
  );
  return `<!doctype html>${render(page)}`;
}

function SectionOf({ section: { heading, link, entries, note }, url }: { section: Section; url: Url }): VNode {
  return (
    <>
      <h2 style={`margin:24px 0 8px;padding-bottom:4px;border-bottom:${RULE};font-size:17px`}>
        <Linked text={heading} link={link} url={url} />
      </h2>
      {entries.map((entry) => (
        <EntryOf entry={entry} url={url} />
      ))}
      {note && <p style={`margin:8px 0;${LINE_STYLES.soft}`}>{note}</p>}
    </>
  );
}

function EntryOf({ entry: { title, link, tone, lines }, url }: { entry: Entry; url: Url }): VNode {
  return (
    <div style={`margin:0 0 12px;${tone ? `border-left:4px solid ${TONES[tone]};padding-left:10px` : ""}`}>
      {title && (
        <b>
          <Linked text={title} link={link} url={url} />
        </b>
      )}
      <Rows>{lines.map(rowOf)}</Rows>
    </div>
  );
}

function rowOf({ text, value, style }: Line): VNode {
  return (
    <tr style={`vertical-align:top;${style ? LINE_STYLES[style] : ""}`}>
      <td colSpan={value ? undefined : 2}>{printable(text)}</td>
      {value && <td style="text-align:right;white-space:nowrap;padding-left:12px">{value}</td>}
    </tr>
  );
}

function Rows({ children }: { children: ComponentChildren }): VNode {
  return (
    <table role="presentation" style="width:100%;border-spacing:0;font:inherit;color:inherit">
      {children}
    </table>
  );
}

function Linked({ text, link, url }: { text: string; link?: string; url: Url }): VNode {
  if (!url || !link) return <>{printable(text)}</>;
  return (
    <a href={url + link} style="color:#2f74d0;text-decoration:none">
      {printable(text)}
    </a>
  );
}
