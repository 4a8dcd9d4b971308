// Pages are rendered on the server with JSX, which escapes every value.
import type { FastifyReply } from "fastify";
import type { ComponentChildren, VNode } from "preact";
import { render } from "preact-render-to-string";
import { sendsFiles } from "../../../exchanges/index.js";
import { lookupsFor } from "../views/lookups.js";
import type { Outcome, RequestContext } from "../request-context.js";
import { Csrf } from "./controls.js";
import { Note, Zone } from "./parts.js";

export interface PageProps {
  title: string;
  /** Beside the title, and under it. */
  actions?: ComponentChildren;
  lead?: ComponentChildren;
  children: ComponentChildren;
}

export function sendPage(reply: FastifyReply, page: PageProps): FastifyReply {
  const { context, url } = reply.request as { context?: RequestContext; url: string };
  const html = render(
    <Zone.Provider value={context?.zone ?? "UTC"}>
      <Frame {...page} context={context} path={url.replace(/\?.*/, "")} />
    </Zone.Provider>,
  );
  return reply.type("text/html; charset=utf-8").send(`<!doctype html>${html}`);
}

function Frame({
  title,
  actions,
  lead,
  children,
  context,
  path,
}: PageProps & { context?: RequestContext; path: string }): VNode {
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{`${title} · batchdock`}</title>
        <link rel="stylesheet" href="/assets/console.css" />
        <link rel="icon" href="/assets/icon.svg" />
      </head>
      <body class={context?.outcome && "after-action"}>
        <header class="top">
          <a class="skip" href="#main">
            Skip to the content
          </a>
          <span class="brand">
            <img src="/assets/icon.svg" alt="" width="24" height="24" />
            batchdock
            {context?.config.sandbox && <span class="badge warn">Sandbox</span>}
          </span>
          {context && <Navigation context={context} path={path} />}
        </header>
        <main id="main" class={context ? undefined : "narrow"}>
          <div class="heading">
            <div>
              <h1>{title}</h1>
              {lead && <p class="soft">{lead}</p>}
            </div>
            {actions && <div class="row">{actions}</div>}
          </div>
          {context?.outcome && <Banner {...context.outcome} />}
          {children}
        </main>
      </body>
    </html>
  );
}

function Banner({ tone, text, links = [] }: Outcome): VNode {
  return (
    <Note tone={tone}>
      {text}
      {links.map(({ href, label }) => (
        <a class="own-line" href={href}>
          {label}
        </a>
      ))}
    </Note>
  );
}

function Navigation({ context, path }: { context: RequestContext; path: string }): VNode {
  const { partner, config } = context;
  const inUse = new Set([...config.partners.values()].map(({ exchange }) => exchange));
  const links: (readonly [href: string, label: string])[] = [
    ["/", "Home"],
    ["/today", "Today"],
    ...(partner ? [] : [["/problems", "Problems"] as const]),
    ["/files", "Files"],
    ...lookupsFor(partner).flatMap(({ url, title, exchange }) => (inUse.has(exchange) ? [[url, title] as const] : [])),
    ...(partner
      ? []
      : ([
          ["/partners", "Partners"],
          ["/report", "Report"],
          ["/jobs", "Jobs"],
        ] as const)),
    ["/logs/access", "Logs"],
    ...(!partner || sendsFiles(partner) ? [["/check", "Check a file"] as const] : []),
  ];
  const section = (href: string): string | undefined => href.split("/")[1];
  return (
    <>
      <nav aria-label="Main">
        {links.map(([href, label]) => (
          <a href={href} aria-current={section(href) === section(path) ? "page" : undefined}>
            {label}
          </a>
        ))}
      </nav>
      <form class="who" method="post" action="/logout">
        <a href="/account">{context.person ?? context.name}</a>
        <Csrf context={context} />
        <button>Log out</button>
      </form>
    </>
  );
}
