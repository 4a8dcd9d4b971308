// A partner's settings and public keys as one file, to carry from a test site to the real one.
import { z } from "zod";
import type { Partner } from "../../config/schema.js";
import { isGroup, type YamlValue } from "../../system/yaml-rewrite.js";
import { entryOf, type PartnerEntry } from "../partners/entries.js";
import { webMaySet } from "../partners/web-settings.js";
import type { Site } from "../site.js";

const yamlValue: z.ZodType<YamlValue> = z.lazy(() =>
  z.union([z.string(), z.array(yamlValue), z.record(z.string(), yamlValue)]),
);

export const partnerExportShape = z.strictObject({
  format: z.literal("batchdock-partner"),
  version: z.literal(1),
  settings: z.object({ id: z.string(), exchange: z.string() }).catchall(yamlValue),
  /** Armored. */
  pgpKey: z.string().optional(),
  /** The dotted names of the settings that stayed behind. */
  leftOut: z.array(z.string()),
});

export type PartnerExport = z.infer<typeof partnerExportShape>;

const OF_SERVER = ["host", "port", "user", "hostKey", "folder", "timeoutSeconds", "allowAlgorithms"];

/** With the web's settings, these are all that travel. So a new setting stays behind, and is reported, until it is listed. */
const ALSO_PORTABLE = [
  ...[...OF_SERVER, "folders", "temporarySuffix", "rename", "marker", "readBack"].map((name) => `push.${name}`),
  ...[
    ...OF_SERVER,
    "match",
    "since",
    "everySeconds",
    "after",
    "moveTo",
    "into",
    "settleSeconds",
    "longUnchangedSeconds",
  ].map((name) => `pull.${name}`),
  "steps",
  "routes",
];

export async function exportPartner(site: Site, partner: Partner): Promise<PartnerExport> {
  const { pgpKey, ...entry } = entryOf(site, partner.id);
  const { portable, leftOut } = splitEntry(entry);
  // Read as keys and written again, so that nothing else in the file can come along.
  const read =
    typeof pgpKey === "string" ? await site.keys.partnerPgpKeys(site.keys.file(pgpKey), site.config) : undefined;
  return {
    format: "batchdock-partner",
    version: 1,
    settings: { ...portable, id: partner.id, exchange: partner.exchange },
    pgpKey: read?.keys.map((key) => key.toPublic().armor()).join(""),
    leftOut,
  };
}

export function splitEntry(entry: PartnerEntry, prefix = ""): { portable: PartnerEntry; leftOut: string[] } {
  const portable: PartnerEntry = {};
  const leftOut: string[] = [];
  for (const [name, value] of Object.entries(entry)) {
    const key = prefix + name;
    if ((key === "push" || key === "pull") && isGroup(value)) {
      const inner = splitEntry(value, `${key}.`);
      portable[name] = inner.portable;
      leftOut.push(...inner.leftOut);
    } else if (key !== "suspended" && (webMaySet(key) || ALSO_PORTABLE.includes(key))) portable[name] = value;
    else leftOut.push(key);
  }
  return { portable, leftOut };
}
