import { z } from "zod";

const name = z.string().regex(/^[a-z][A-Za-z0-9]*$/, "Use a name in camelCase.");
const names = z.union([name.transform((one) => [one]), z.array(name)]);

const total = z.strictObject({
  /** The records to count or add up. */
  of: names,
  /** The field to add up. Without it, the records are counted. */
  sum: name.optional(),
  where: z.record(name, z.string()).default({}),
});

const field = z.strictObject({
  name,
  /** In a fixed-width layout: "37-44", or one position. */
  at: z.coerce
    .string()
    .regex(/^\d+(-\d+)?$/, "Use positions such as 37-44.")
    .optional(),
  /** In a delimited layout: the most characters that the field may have. */
  max: z.int().positive().optional(),
  type: z.enum(["text", "digits", "integer", "cents", "date", "month", "time", "bytes", "filler"]).default("text"),
  format: z.enum(["CCYYMMDD", "MMDDCCYY", "HHMMSS", "HHMM"]).optional(),
  required: z.boolean().default(false),
  /** A constant. In a record's first field it is the tag by which the record is known. */
  value: z.string().optional(),
  values: z.array(z.string()).optional(),
  /** What `build` puts in a header where it is given nothing. */
  default: z.string().optional(),
  /** No message shows the value. */
  personal: z.boolean().default(false),
  /** In a delimited layout: always written between quotes. */
  quoted: z.boolean().default(false),
  total: total.optional(),
  /** The header's field that this one repeats. */
  sameAs: name.optional(),
});

/** In a delimited layout: `fields`, `times` over. The second `source` of the group `earned` is `earned2Source`. */
const group = z.strictObject({ group: name, times: z.int().positive(), fields: z.array(field).min(1) });

const common = {
  version: z.literal(1),
  name: z.string().regex(/^[a-z0-9-]+$/),
  title: z.string(),
};

export const layoutSchema = z.discriminatedUnion("kind", [
  z.strictObject({
    ...common,
    kind: z.literal("fixed"),
    length: z.int().positive(),
    records: z.record(name, z.array(field).min(1)),
  }),
  z.strictObject({
    ...common,
    kind: z.literal("delimited"),
    delimiter: z.string().length(1).default(","),
    /** Off for formats whose readers count delimiters and know nothing of quotes. */
    quoting: z.boolean().default(true),
    records: z.record(name, z.array(z.union([field, group])).min(1)),
  }),
]);

export type LayoutDefinition = z.infer<typeof layoutSchema>;
export type FieldDefinition = z.infer<typeof field>;
