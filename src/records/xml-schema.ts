import { ParseOption, XmlDocument, XmlLibError, XsdValidator } from "libxml2-wasm";
import { Refusal } from "../system/errors.js";
import { readPackageFile } from "../system/package-files.js";
import { masked } from "./findings.js";

export interface SchemaFault {
  line: number;
  message: string;
}

const MAX_FAULTS = 100;
const validators = new Map<string, XsdValidator>();

export function checkAgainstSchema(utf8: Uint8Array, schemaPath: string, maxDepth: number): SchemaFault[] {
  const document = parseDocument(utf8, maxDepth);
  try {
    const tooDeep = document.get("/*".repeat(maxDepth + 1));
    if (tooDeep) throw nestedTooDeep(maxDepth, tooDeep.line);
    validatorFor(schemaPath).validate(document);
    return [];
  } catch (error) {
    if (!(error instanceof XmlLibError)) throw error;
    const faults = error.details.slice(0, MAX_FAULTS).map(({ line, message }) => ({ line, message: tidy(message) }));
    return faults.length > 0 ? faults : [{ line: 1, message: tidy(error.message) }];
  } finally {
    document.dispose();
  }
}

function nestedTooDeep(maxDepth: number, line: number): Refusal {
  return new Refusal("TOO_LARGE", `Elements nest past the limit of ${maxDepth} (limits.xmlDepth).`, line);
}

function parseDocument(utf8: Uint8Array, maxDepth: number): XmlDocument {
  const options = [
    ParseOption.XML_PARSE_NO_XXE,
    ParseOption.XML_PARSE_BIG_LINES,
    ParseOption.XML_PARSE_IGNORE_ENC,
    ParseOption.XML_PARSE_COMPACT,
  ];
  try {
    return XmlDocument.fromBuffer(utf8, { option: options.reduce((all, option) => all | option) });
  } catch (error) {
    if (!(error instanceof XmlLibError)) throw error;
    const first = error.details.find((detail) => detail.level > 1);
    if (first?.message.startsWith("Excessive depth")) throw nestedTooDeep(maxDepth, first.line);
    // The hub's lack of memory is no fault of the document.
    if (/out of memory|memory allocation/i.test(first?.message ?? error.message))
      throw new Error("libxml2 ran out of memory.", { cause: error });
    throw new Refusal(
      "XML_SYNTAX",
      `The XML is not well-formed: ${tidy(first?.message ?? error.message)}`,
      first?.line,
    );
  }
}

function validatorFor(schemaPath: string): XsdValidator {
  // The schema's document is never disposed of: the validator points into it.
  const validator =
    validators.get(schemaPath) ?? XsdValidator.fromDoc(XmlDocument.fromString(readPackageFile(schemaPath)));
  validators.set(schemaPath, validator);
  return validator;
}

/** libxml2 quotes the document's text after a message's first line, and values within it. */
function tidy(message: string): string {
  const [firstLine = ""] = message.trim().split("\n");
  return masked(firstLine.replace(/: '.*' is not a valid value/, ": the value is not a valid value")).slice(0, 300);
}
