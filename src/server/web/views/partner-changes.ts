// What the API and the console do to a partner's entry. Each change is in effect when its function returns.
import { z } from "zod";
import { partnerWarnings } from "../../../operations/partner-warnings.js";
import { addPartner } from "../../../site/partners/add-partner.js";
import { changePartner, resumePartner, suspendPartner } from "../../../site/partners/change-partner.js";
import { shownSettings } from "../../../site/partners/describe.js";
import { whyNotEditable } from "../../../site/partners/editable.js";
import { entryOf, versionOfEntry, type PartnerEntry } from "../../../site/partners/entries.js";
import { applySettings, type GivenFile, type PartnerSettings } from "../../../site/partners/set-partner.js";
import { Site } from "../../../site/site.js";
import { UserError } from "../../../system/errors.js";
import { isGroup, type YamlGroup, type YamlValue } from "../../../system/yaml-rewrite.js";
import { awaitReload } from "../../../pipeline/await-reload.js";
import { notFound, type RequestContext } from "../request-context.js";
import { refusal, refusingBySetting, SETTING_NAMES } from "./partner-errors.js";

/** A PGP key with many signatures is far larger than any other request. */
export const PARTNER_BODY_BYTES = 1_000_000;

/** The contents themselves. A request never names a file. */
export const keysSchema = z.strictObject({
  sshKeys: z.string().optional().describe("Public keys to log in with, as their files hold them"),
  password: z.string().optional().describe("A password to log in with"),
  pgpKey: z.string().optional().describe("The partner's public PGP key, armored"),
  aesKey: z.string().optional().describe("The shared AES Crypt password"),
});

export interface PartnerChange {
  /** A JSON merge patch: `null` removes a setting, a group is merged, and a list is replaced. */
  settings?: Record<string, unknown>;
  keys?: z.infer<typeof keysSchema>;
}

export interface NewPartnerRequest extends PartnerChange {
  id: string;
  exchange: string;
  role?: string;
}

export interface ChangeResult {
  message: string;
  changed: boolean;
  warnings: string[];
}

export interface WrittenSettings {
  settings: PartnerEntry;
  version: string;
  whyNotEditable: string | null;
}

/** From the file, which a change starts from, and which is ahead of the hub after a failed reload. */
export async function writtenSettings({ web }: RequestContext, id: string): Promise<WrittenSettings> {
  const site = await Site.load(web.hub.site.paths.root, web.hub.site);
  if (!site.config.partners.has(id)) throw notFound();
  return {
    settings: shownSettings(site, id),
    version: versionOfEntry(entryOf(site, id)),
    whyNotEditable: (await whyNotEditable(site)) ?? null,
  };
}

export async function addFromWeb(context: RequestContext, request: NewPartnerRequest): Promise<ChangeResult> {
  const { web, actor, config } = context;
  const { id, exchange, role, settings = {}, keys = {} } = request;
  if (config.partners.has(id)) throw refusal("id", `There is a partner "${id}" already.`, 409);
  const identity = ["id", "exchange", "role"].find((name) => name in settings);
  if (identity) throw refusal(identity, `Give ${identity} beside the settings, not among them.`);
  const entry = patched({}, settings);
  // The command's own advice names its options.
  const credentials = [keys.sshKeys ?? entry.sshKeys, keys.password].filter(Boolean);
  if (config.sftp.enabled && credentials.length === 0 && !entry.push && !entry.pull) {
    throw refusal(
      "sshKeys",
      "Give an SSH key or a password to log in with. A partner that has only its own server is added with batchdock partner add.",
    );
  }
  const partner = { id, exchange, role, entry, ...uploadsOf(keys) };
  await refusingBySetting(() => addPartner(web.hub.site.paths.root, partner, actor, { fromWeb: true }));
  return { message: `Added ${id}.`, changed: true, warnings: await applyAndWarn(context, id) };
}

/** With `version`, it is refused if the entry has changed since. */
export async function changeFromWeb(
  context: RequestContext,
  id: string,
  { settings = {}, keys = {}, version }: PartnerChange & { version?: string },
): Promise<ChangeResult> {
  const { changed } = await refusingBySetting(() =>
    changePartner(
      context.web.hub.site.paths.root,
      id,
      context.actor,
      (entry, { site, files }) => {
        const wanted = patched(entry, settings);
        for (const name of Object.keys(entry)) if (!(name in wanted)) Reflect.deleteProperty(entry, name);
        return applySettings(site, id, Object.assign(entry, wanted), uploadsOf(keys), files);
      },
      { version, fromWeb: true },
    ),
  );
  const message = changed ? `Changed ${id}.` : `${id} has these settings already.`;
  return { message, changed, warnings: await applyAndWarn(context, id) };
}

export const SUSPENSION_ACTIONS = ["suspend", "resume"] as const;

export async function setSuspension(
  context: RequestContext,
  id: string,
  action: (typeof SUSPENSION_ACTIONS)[number],
): Promise<ChangeResult> {
  const { web, actor, config } = context;
  const edit = action === "suspend" ? suspendPartner : resumePartner;
  const { changed } = await edit(web.hub.site.paths.root, id, actor);
  const warnings = await applyChange(context);
  if (action === "resume")
    return {
      message: changed ? `Resumed ${id}. Its waiting files move now.` : `${id} is not suspended.`,
      changed,
      warnings,
    };
  if (!config.sftp.enabled)
    warnings.push("sftp.enabled is off, so lock its account on the server that fills the mailboxes too.");
  return { message: changed ? `Suspended ${id}.` : `${id} is suspended already.`, changed, warnings };
}

/** Waits until every node uses the saved configuration. Returns a warning if one does not. */
export async function applyChange({ web }: RequestContext): Promise<string[]> {
  await web.refresh();
  try {
    await awaitReload(web.hub.site);
    return [];
  } catch (error) {
    if (error instanceof UserError) return [error.message];
    throw error;
  }
}

async function applyAndWarn(context: RequestContext, id: string): Promise<string[]> {
  const warnings = await applyChange(context);
  const { site } = context.web.hub;
  const partner = site.config.partners.get(id);
  return partner ? [...warnings, ...(await partnerWarnings(site, partner))] : warnings;
}

/** Each is named for its setting, so that an error about it is too. */
function uploadsOf(keys: z.infer<typeof keysSchema>): PartnerSettings {
  const file = (name: keyof typeof keys): GivenFile | undefined =>
    keys[name] === undefined ? undefined : { name, content: Buffer.from(keys[name]) };
  const sshKeys = file("sshKeys");
  return {
    sshKeyFiles: sshKeys ? [sshKeys] : undefined,
    passwordFile: file("password"),
    pgpKeyFile: file("pgpKey"),
    aesKeyFile: file("aesKey"),
  };
}

function patched(entry: PartnerEntry, patch: Record<string, unknown>): PartnerEntry {
  const unknown = Object.keys(patch).find((name) => !SETTING_NAMES.has(name));
  if (unknown !== undefined) throw refusal(unknown, `A partner has no setting "${unknown}".`);
  return mergedGroup(entry, patch, 0);
}

/** Far more than any setting has. */
const MAX_DEPTH = 16;

function mergedGroup(group: YamlGroup, patch: object, depth: number): YamlGroup {
  const values = new Map(Object.entries(group));
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) values.delete(name);
    else values.set(name, merged(values.get(name), value, depth + 1));
  }
  return Object.fromEntries(values);
}

/** The configuration holds every value as text. */
function merged(old: YamlValue | undefined, patch: unknown, depth: number): YamlValue {
  if (depth > MAX_DEPTH) throw refusal(null, "The settings are nested too deeply.");
  if (Array.isArray(patch)) return patch.map((item) => merged(undefined, item ?? "", depth + 1));
  if (typeof patch === "object" && patch !== null) return mergedGroup(isGroup(old) ? old : {}, patch, depth);
  return String(patch);
}
