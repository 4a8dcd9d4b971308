// Checks a request against its route's schemas, and describes each error in a plain sentence.
import type { FastifySchemaCompiler } from "fastify";
import type { z } from "zod";
import { oneOf } from "../../system/text.js";
import { HttpError } from "./request-context.js";

export const validatorCompiler: FastifySchemaCompiler<z.ZodType> =
  ({ schema }) =>
  (data: unknown) => {
    const result = schema.safeParse(data, { error: adviceOn, reportInput: true });
    return result.success
      ? { value: result.data }
      : { error: new HttpError(400, result.error.issues.map(sentenceOf).join(" ")) };
  };

function sentenceOf(issue: z.core.$ZodIssue): string {
  const name = issue.path.join(".") || "The request";
  if (issue.code === "unrecognized_keys") return `There is no parameter ${oneOf(issue.keys)}. ${issue.message}`;
  if (issue.input === undefined) return `${name} is missing.`;
  if (Array.isArray(issue.input)) return `${name} is given more than once.`;
  return `${name} is not valid. ${issue.message}`;
}

/** For a schema that has no message of its own. */
function adviceOn(issue: z.core.$ZodRawIssue): string {
  switch (issue.code) {
    case "invalid_value":
      return `Use ${oneOf(issue.values.map(String))}.`;
    case "too_big":
      return `Use at most ${issue.maximum}${issue.origin === "string" ? " characters" : ""}.`;
    case "too_small":
      return issue.origin === "string" ? "Do not leave it empty." : `Use at least ${issue.minimum}.`;
    case "invalid_type":
      return ["number", "int"].includes(issue.expected) ? "Use a whole number." : "It has the wrong type.";
    case "unrecognized_keys": {
      const known = Object.keys((issue.inst as z.ZodObject).shape);
      return known.length > 0 ? `Use ${oneOf(known)}.` : "This route takes none.";
    }
    default:
      return "It is not in the expected format.";
  }
}
