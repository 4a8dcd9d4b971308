// One set of schemas checks requests, shapes answers, and makes the OpenAPI document.
import { z } from "zod";
import { FILE_STATUSES } from "../../../store/file-statuses.js";
import { PROBLEM_KINDS } from "../../../store/problem-kinds.js";
import { COLLECTION_STATES } from "../../../store/collection.js";
import { FILE_VERDICTS } from "../../../store/verdict.js";
import { holdFields } from "./hold-schemas.js";

export const paging = z.object({
  cursor: z.string().max(4000).optional().describe("The nextCursor of the previous page"),
  limit: z.coerce.number().int().min(1).max(500).default(50),
});

export function pageSchema<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; nextCursor: z.ZodNullable<z.ZodString> }> {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable() }).describe("One page of the list");
}

const instant = z.string().describe("ISO 8601, in UTC");
const severity = z.enum(["error", "warning"]);
const counts = z.object({ records: z.int(), accepted: z.int(), rejected: z.int() });
const facts = z.record(z.string(), z.string());

export const idParams = z.object({ id: z.string() });
export const errorSchema = z.object({ error: z.string() }).describe("Why the request was refused");
export const messageSchema = z.object({ message: z.string() }).describe("What was done");

export const fileSchema = z.object({
  id: z.string(),
  partner: z.string(),
  direction: z.enum(["in", "out"]),
  name: z.string(),
  format: z.string().nullable(),
  status: z.enum(FILE_STATUSES),
  verdict: z.enum(FILE_VERDICTS).nullable().describe("What became of an arrival; null until then, and for an output"),
  counts,
  folder: z.string(),
  cause: z.string().nullable().describe("The arrival or job that made an output; null for a partner"),
  createdAt: instant,
  dueAt: instant,
  finishedAt: instant.nullable(),
  purgedAt: instant.nullable(),
  unconfirmed: z.literal(true).optional().describe("Present if the hub does not know whether a push arrived"),
  reversedAt: instant.optional().describe("Present if an operator has reversed the file"),
  archiveId: z.string().optional().describe("For one of several files of a zip: the zip's id"),
  unpackedName: z.string().optional().describe("For an archive that was handled as one file or batch: that one's name"),
  collection: z.enum(COLLECTION_STATES).optional().describe("For an output: whether the partner has it"),
  deliveredAt: instant.nullish(),
  collectedAt: instant.nullish(),
  deliveredBytes: z.int().nullish().describe("Of the bytes that the partner gets, after any encryption"),
  deliveredSha256: z.string().nullish().describe("Of the same bytes"),
});

export const partSchema = z.object({
  position: z.int(),
  name: z.string(),
  size: z.int(),
  sha256: z.string().describe("For an output, this and size are of the plaintext"),
});

export const fileDetailSchema = fileSchema
  .extend({
    parts: z.array(partSchema).describe("The first 100. The route parts lists them all"),
    partCount: z.int(),
    findingCounts: z.array(z.object({ code: z.string(), severity, count: z.int() })),
    outputs: z.array(fileSchema).describe("The first 100. The route outputs lists them all"),
    outputCount: z.int(),
    timeline: z.array(z.object({ at: instant, event: z.string(), detail: z.string() })),
    delay: z
      .object({
        cause: z.string(),
        failures: z.int(),
        nextTryAt: instant.nullable(),
        behind: z.string().nullable().describe("The earlier file that fails, if this one only waits behind it"),
      })
      .optional()
      .describe("Present while the delivery of an output fails"),
    ...holdFields,
  })
  .describe("The file");

export const findingSchema = z.object({
  severity,
  code: z.string(),
  file: z.string().nullable().describe("Within a batch folder"),
  line: z.int().nullable(),
  field: z.string().nullable(),
  requestId: z.string().optional().describe("The e4641 request that it is about"),
  place: z.string().optional().describe("In XML, such as: response 3, account 2, balance 14"),
  message: z.string(),
  record: z
    .array(z.object({ name: z.string(), value: z.string(), place: z.string().nullable(), isFaulty: z.boolean() }))
    .nullable()
    .describe("Masked"),
});

export const verdictSchema = z
  .object({
    format: z.string().nullable(),
    verdict: z.enum(["accepted", "partial", "rejected"]),
    counts,
    findingCount: z.int(),
    findings: z.array(findingSchema).describe("The first 500, of which the first 50 have their record"),
    notChecked: z.string().describe("What the hub can check only once the file is sent"),
  })
  .describe("The result of the check");

export const uploadSchema = z.object({
  fileId: z.string().nullable().describe("null if the upload is waiting in the mailbox, or is a trigger"),
  waitsFor: z
    .string()
    .nullable()
    .describe("What must still arrive before the file is picked up, such as: the trigger a.EOB"),
  partner: z.string(),
  path: z.string(),
  size: z.int(),
  sha256: z.string(),
});

export const problemSchema = z
  .object({
    id: z.string(),
    kind: z.enum(PROBLEM_KINDS),
    severity: severity.describe("An error fails batchdock doctor"),
    partner: z.string().nullable(),
    fileId: z.string().nullable(),
    since: instant,
    summary: z.string(),
    cause: z.string(),
    nextStep: z.string(),
    link: z.string().describe("A path in the console"),
    closedAt: instant.nullable(),
    closedBy: z.string().nullable().describe("Who signed it off; null if it ended by itself"),
    note: z.string().nullable().describe("That person's note, or what fixed it"),
  })
  .describe("A problem");

export const jobSchema = z.object({ name: z.string(), schedule: z.string(), lastCutoff: instant, nextAt: instant });

export const partnerSchema = z
  .object({
    id: z.string(),
    exchange: z.string(),
    role: z.string(),
    sendsTo: z.array(z.string()),
    fetchesFrom: z.array(z.string()),
    trigger: z.string().nullable(),
    encryption: z.enum(["pgp", "aes", "none"]),
    push: z.string().nullable(),
    pull: z.string().nullable(),
    allowFrom: z.array(z.string()),
    email: z.array(z.string()),
    suspended: z.boolean(),
  })
  .describe("A partner");

export const lookupItemSchema = z.object({
  owner: z.string(),
  id: z.string(),
  state: z.string(),
  undelivered: z.literal(true).optional().describe("Present if it is sent, but its file has not been delivered"),
  facts,
});
export const lookupViewSchema = lookupItemSchema
  .extend({
    warning: z.string().optional(),
    tables: z.record(z.string(), z.array(facts)),
    files: z.array(z.object({ id: z.string(), label: z.string() })),
  })
  .describe("The request or case");

export const accessEventSchema = z.object({
  time: instant,
  event: z.string(),
  partner: z.string().nullable(),
  address: z.string(),
  detail: z.string(),
});
export const auditEntrySchema = z.object({ time: instant, actor: z.string(), action: z.string(), detail: z.string() });
