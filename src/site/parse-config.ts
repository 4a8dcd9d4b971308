import { z } from "zod";
import type { Role } from "../contract/exchange.js";
import { exchanges } from "../exchanges/index.js";
import { folderConflicts } from "./folder-tree.js";
import { jobs } from "./jobs.js";
import { oneOf } from "../system/text.js";
import type { ConfigText, SettingPath } from "../config/config-text.js";
import { loginConflicts } from "../config/login.js";
import { pullConflicts } from "../config/pull.js";
import { jobSettings, partnerShape, retentionDays, siteShape, type Config, type Partner } from "../config/schema.js";
import { choice, list, section } from "../config/values.js";

const configSchema = section({
  ...siteShape,
  jobs: section(Object.fromEntries(jobs.filter((job) => !job.hasFixedTime).map((job) => [job.name, jobSettings]))),
  exchanges: section(Object.fromEntries(exchanges.map((exchange) => [exchange.name, z.unknown().optional()]))),
  partners: z.unknown().optional(),
});

const settingsMap = z.record(z.string(), z.unknown(), { error: "Give its settings as name: value." });

/** Checks all that the text alone can show. `checkKeys` checks the files that it names. */
export function parseConfig(source: ConfigText): Config {
  const written: unknown = source.contents();
  const site = source.check(configSchema, written, []);
  for (const { name, settings } of exchanges)
    source.check(section({ ...settings, retentionDays }), site?.exchanges[name], ["exchanges", name]);

  const partners = new Map<string, Partner>();
  const entries = source.check(list(settingsMap), settingsMap.safeParse(written).data?.partners, ["partners"]) ?? [];
  for (const [index, entry] of entries.entries()) {
    const partner = parsePartner(source, entry, ["partners", index], partners);
    if (!partner) continue;
    if (partners.has(partner.id)) source.complain(["partners", index, "id"], "Another partner has this id.");
    partners.set(partner.id, partner);
  }
  source.throwProblems();
  if (!site) throw new Error("The configuration failed its check without a message.");
  return { ...site, partners };
}

const roleSchemas = new Map(
  exchanges.flatMap(({ roles }) =>
    roles.map((role) => [role, section({ ...partnerShape, ...role.settings })] as const),
  ),
);
const commonSchema = z.object(partnerShape);
const exchangeName = choice(...exchanges.map(({ name }) => name));

function parsePartner(
  source: ConfigText,
  entry: Record<string, unknown>,
  path: SettingPath,
  earlier: Map<string, Partner>,
): Partner | undefined {
  const name = source.check(exchangeName, entry.exchange, [...path, "exchange"]);
  const roles = exchanges.find((exchange) => exchange.name === name)?.roles;
  if (!roles) return undefined;
  const role = entry.role === undefined ? roles[0] : roles.find((candidate) => candidate.name === entry.role);
  const schema = role && roleSchemas.get(role);
  if (!role || !schema) {
    source.complain([...path, "role"], `Use ${oneOf(roles.map((candidate) => candidate.name))}.`);
    return undefined;
  }
  if (!source.check(schema, entry, path)) return undefined;
  const settings = Object.fromEntries(Object.entries(entry).filter(([key]) => key in role.settings));
  const partner = { ...commonSchema.parse(entry), role: role.name, settings };
  for (const [setting, advice] of conflicts(partner, role, earlier))
    source.complain([...path, ...setting.split(".").map((key) => (/^\d+$/.test(key) ? Number(key) : key))], advice);
  return partner;
}

function* conflicts(
  partner: Partner,
  role: Role,
  earlier: Map<string, Partner>,
): Generator<[setting: string, advice: string]> {
  yield* loginConflicts(partner, earlier.values());
  yield* folderConflicts(partner);
  if (partner.pgpKey && partner.aesKey) yield ["aesKey", "Give pgpKey or aesKey, not both."];
  if (!partner.pgpKey && !partner.aesKey && role.mustEncrypt) {
    yield ["pgpKey", `An ${partner.exchange} ${role.name} must have pgpKey or aesKey (--pgp-key or --aes-key).`];
  }
  const known = exchanges.find(({ name }) => name === partner.exchange)?.formats.map(({ name }) => name) ?? [];
  if (!role.configuredFormats && partner.expect.some(({ format }) => format && !known.includes(format)))
    yield ["expect", `As its format, use ${oneOf(known)}.`];
  const inboxes = role.folders.flatMap(({ name, inbox }) => (inbox ? [name] : []));
  if (partner.pull) yield* pullConflicts(partner.pull, inboxes);
  const pushable = role.folders.flatMap(({ name, inbox, staysOnHub }) => (inbox || staysOnHub ? [] : [name]));
  for (const folder of Object.keys(partner.push?.folders ?? {})) {
    if (!pushable.some((name) => name.toLowerCase() === folder.toLowerCase())) {
      yield [`push.folders.${folder}`, `The hub's folders that are pushed are ${pushable.join(", ")}.`];
    }
  }
  for (const setting of ["requireSignature", "signOutputs"] as const) {
    if (partner[setting] && !partner.pgpKey) yield [setting, "It needs the partner's pgpKey."];
  }
  if (role.conflicts) {
    const peers = [...earlier.values()].filter(
      (other) => other.exchange === partner.exchange && other.role === role.name,
    );
    yield* role.conflicts(partner, peers);
  }
}
