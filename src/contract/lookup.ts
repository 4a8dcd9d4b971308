// How an exchange shows its requests or cases, so that the console and the API need know none by name.
import type { Partner } from "../config/schema.js";
import type { Page, Reader } from "./reader.js";

export interface LookupEntry {
  /** Below the exchange's name in a URL. */
  path: string;
  title: string;
  /** What `owner` and `id` are called. */
  labels: { owner: string; id: string };
  /** The partner role whose ids are the owners, if they are partners. */
  ownerRole?: string;
  /** By table and fact: a page's heading, where the fact's name says too little. With `null`, only JSON has the fact. */
  headings?: Record<string, Record<string, string | null>>;
  /** The states that a list can be filtered by. */
  states: string[];
  /** The partner roles that may use this look-up. */
  roles: string[];
  load(): Promise<Lookup>;
}

/** Text by names in camelCase. A time is ISO 8601 in UTC, and `file` is the id of a file. */
export type Facts = Record<string, string>;

export interface LookupItem {
  owner: string;
  id: string;
  state: string;
  /** The state says that it is sent, but its file has not been delivered. The fact `sent` is when that was made. */
  undelivered?: true;
  facts: Facts;
}

export interface LookupView extends LookupItem {
  /** What the reader should see first. */
  warning?: string;
  tables: Record<string, Facts[]>;
  files: { id: string; label: string }[];
}

/** With `partner`, only what that partner may see is listed. */
export interface ListQuery {
  partner?: Partner;
  owner?: string;
  id?: string;
  state?: string;
  cursor?: string;
  limit: number;
}

export interface ViewQuery {
  partner?: Partner;
  owner: string;
  id: string;
  reveal: boolean;
}

export interface Lookup {
  list(reader: Reader, query: ListQuery): Promise<Page<LookupItem>>;
  view(reader: Reader, query: ViewQuery): Promise<LookupView | undefined>;
  /** What a partner has outstanding, counted by state. */
  outstanding?(reader: Reader, partner: Partner): Promise<{ state: string; count: number }[]>;
}
