// The one place that knows the exchanges by name.
import type { Migration } from "kysely";
import type { Config, Partner } from "../config/schema.js";
import type { Commit } from "../contract/commit.js";
import { e4641 } from "./e4641/index.js";
import { ebt } from "./ebt/index.js";
import { edits } from "./edits/index.js";
import type { CancelledOutputs, Exchange, Folder, Format, Role, SentName } from "../contract/exchange.js";
import type { Leaving } from "../contract/leaving.js";
import type { PartnerColumn } from "../store/partner-columns.js";
import type { Db } from "../store/tables.js";
import type { Reversals } from "../contract/reversal.js";
import { feed } from "./feeds/index.js";

export const exchanges: Exchange[] = [e4641, edits, ebt, feed];
export const formats: Format[] = exchanges.flatMap((exchange) => exchange.formats);

export function roleOf(partner: Partner): Role {
  const role = exchanges.find(({ name }) => name === partner.exchange)?.roles.find(({ name }) => name === partner.role);
  if (!role) throw new Error(`${partner.exchange} has no role named ${partner.role}.`);
  return role;
}

export function getsPersonalData(partner: Partner, config: Config): boolean {
  const { fetchesPersonalData, getsOutputs } = roleOf(partner);
  return fetchesPersonalData && (getsOutputs?.(partner, config) ?? true);
}

export function formatsOf(partner: Partner): Format[] {
  return exchanges.find(({ name }) => name === partner.exchange)?.formats ?? [];
}

/** With `file`, only those that a file of its name may be in. */
export async function formatsSentBy(partner: Partner, siteFolder: string, file?: SentName): Promise<Format[]> {
  const { configuredFormats, sends } = roleOf(partner);
  return (
    configuredFormats?.(partner, siteFolder, file) ??
    formatsOf(partner).filter(({ name }) => sends.formats.includes(name))
  );
}

export function sendsFiles(partner: Partner): boolean {
  return roleOf(partner).folders.some(({ inbox }) => inbox);
}

/** The part of the store that a partner's files change. */
export function booksOf(partner: Partner): string[] {
  const part = exchanges.find(({ name }) => name === partner.exchange)?.booksOf?.(partner);
  return part === undefined ? [partner.exchange] : [partner.exchange, part];
}

export async function beforeChange(commit: Commit, partner: Partner): Promise<void> {
  await exchanges.find(({ name }) => name === partner.exchange)?.beforeChange?.(commit, partner);
}

/** The folder that the partner sends to. */
export function inboxOf(partner: Partner): Folder | undefined {
  return roleOf(partner).folders.find(({ inbox }) => inbox);
}

/** Folder names match in any letter case, as the specifications themselves vary. */
export function folderOf(partner: Partner, name: string): Folder | undefined {
  return roleOf(partner).folders.find((folder) => folder.name.toLowerCase() === name.toLowerCase());
}

export async function cancelledOutputsOf(exchange: string | null): Promise<CancelledOutputs | undefined> {
  return exchanges.find(({ name }) => name === exchange)?.cancelledOutputs?.();
}

export function reversalsOf(format: string | null): Reversals | undefined {
  return exchanges.find(({ reversals }) => reversals?.formats.includes(format ?? ""))?.reversals;
}

export async function exchangeMigrations(): Promise<Record<string, Migration>> {
  const all = await Promise.all(exchanges.map((exchange) => exchange.migrations()));
  return Object.fromEntries(all.flatMap((migrations) => Object.entries(migrations)));
}

export function leavings(): Promise<Leaving[]> {
  return Promise.all(exchanges.map((exchange) => exchange.leaving()));
}

/** Every column that holds a partner's id. */
export async function partnerColumns(db: Db): Promise<PartnerColumn[]> {
  const { columnsNamed } = await import("../store/partner-columns.js");
  return columnsNamed(db, ["partner", ...(await leavings()).flatMap(({ columns = [] }) => columns)]);
}
