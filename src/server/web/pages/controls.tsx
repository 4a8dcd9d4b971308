// What a user moves around and acts with: links, pagers, filters and forms.
import type { ComponentChildren, VNode } from "preact";
import { randomId } from "../../../system/durable.js";
import type { RequestContext } from "../request-context.js";
import { words } from "./parts.js";

type Query = Record<string, string | number | null | undefined>;

export function hrefOf(path: string, query: Query): string {
  const entries = Object.entries(query).flatMap(([name, value]): [string, string][] =>
    value ? [[name, String(value)]] : [],
  );
  return entries.length > 0 ? `${path}?${new URLSearchParams(entries).toString()}` : path;
}

export function Pager({
  path,
  query,
  nextCursor,
}: {
  path: string;
  query: Query;
  nextCursor: string | null;
}): VNode | null {
  if (!query.cursor && !nextCursor) return null;
  return (
    <nav class="row" aria-label="Pages">
      {query.cursor && (
        <a class="button" href={hrefOf(path, { ...query, cursor: null })}>
          First page
        </a>
      )}
      {nextCursor && (
        <a class="button" rel="next" href={hrefOf(path, { ...query, cursor: nextCursor })}>
          Next page
        </a>
      )}
    </nav>
  );
}

export function Filters({ path, children }: { path: string; children: ComponentChildren }): VNode {
  return (
    <form class="filters" action={path} role="search">
      {children}
      <button class="primary">Search</button>
      <a class="button" href={path}>
        Clear
      </a>
    </form>
  );
}

export function TextField({
  label,
  name,
  value,
  type = "search",
}: {
  label: string;
  name: string;
  value?: string;
  type?: "search" | "date";
}): VNode {
  return (
    <label>
      {label}
      {type === "date" ? (
        <input type="date" name={name} value={value} />
      ) : (
        <input type="search" name={name} value={value} />
      )}
    </label>
  );
}

export function Choice({
  label,
  name,
  value,
  options,
  shown = words,
}: {
  label: string;
  name: string;
  value?: string;
  options: readonly string[];
  shown?: (option: string) => string;
}): VNode {
  return (
    <label>
      {label}
      <select name={name}>
        <option value="">Any</option>
        {options.map((option) => (
          <option value={option} selected={option === value}>
            {shown(option)}
          </option>
        ))}
      </select>
    </label>
  );
}

export function PartnerChoice({ context, value }: { context: RequestContext; value?: string }): VNode | null {
  if (context.partner) return null;
  return (
    <Choice
      label="Partner"
      name="partner"
      value={value}
      options={[...context.config.partners.keys()].sort()}
      shown={String}
    />
  );
}

/** The hidden fields of every posted form: the session's CSRF token, and an id by which a repeat is recognized. */
export function Csrf({ context }: { context: RequestContext }): VNode {
  return (
    <>
      <input type="hidden" name="csrf" value={context.session?.csrf} />
      <input type="hidden" name="form" value={randomId()} />
    </>
  );
}

export function ActionButton({
  context,
  action,
  children,
}: {
  context: RequestContext;
  action: string;
  children: ComponentChildren;
}): VNode {
  return (
    <form method="post" action={action}>
      <Csrf context={context} />
      <button>{children}</button>
    </form>
  );
}
