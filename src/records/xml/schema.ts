// libxml2, through the C functions that libxml2-wasm exports. Its classes are unsuitable: they compute each error's
// path by counting siblings (quadratic time), hide the out-of-memory code, and do not check malloc.
import type loadLibxml2 from "libxml2-wasm/lib/libxml2raw.mjs";
import { readPackageFile } from "../../system/package-files.js";
import { ID_ATTRIBUTE } from "./element.js";

export interface XmlError {
  line: number;
  message: string;
  /** Of a syntax error. */
  column?: number;
  /** Of an XSD error: the id of the root's child that it is in. */
  recordId?: string;
}

/** The document's first syntax error, or else its first XSD errors. */
export type ValidationResult = { malformed: XmlError } | { errors: XmlError[] };

/** Enough for the errors in a piece's lead-in plus those that are reported. */
const MAX_ERRORS = 10_000;
/** XML_ERR_NO_MEMORY and XML_ERR_ERROR. */
const NO_MEMORY = 2;
const ERROR_LEVEL = 2;

/** HUGE lifts a limit of 10 MB on one text, which would be reported as a syntax error. The hub has limits of its own. */
const PARSE_OPTIONS = { COMPACT: 1 << 16, HUGE: 1 << 19, IGNORE_ENC: 1 << 21, BIG_LINES: 1 << 22, NO_XXE: 1 << 23 };
const OPTIONS = Object.values(PARSE_OPTIONS).reduce((all, option) => all | option);

/** Offsets in `struct xmlError`. */
const ERROR = { code: 4, message: 8, level: 12, line: 20, column: 40, node: 48 };
/** Offsets in `struct xmlNode`. `struct xmlAttr` begins alike. */
const NODE = { name: 8, children: 12, parent: 20, next: 24, content: 40, attributes: 44 };

let shared: Libxml2 | undefined;

/** Without a schema, checks only that the document is well-formed. Internal failures are thrown. */
export async function checkAgainstSchema(utf8: Uint8Array, schemaPath: string | undefined): Promise<ValidationResult> {
  const libxml2 = shared ?? new Libxml2(await (await import("libxml2-wasm/lib/libxml2raw.mjs")).default());
  // An instance that has thrown may be in any state, so it is not reused.
  shared = undefined;
  const result = libxml2.check(utf8, schemaPath);
  shared = libxml2;
  return result;
}

class Libxml2 {
  private readonly schemas = new Map<string, number>();
  private readonly errorHandler: number;
  private errors: XmlError[] = [];
  private lacksMemory = false;

  constructor(private readonly c: Awaited<ReturnType<typeof loadLibxml2>>) {
    c._xmlInitParser();
    this.errorHandler = c.addFunction((_: number, error: number) => {
      this.note(error);
    }, "vii");
  }

  check(utf8: Uint8Array, schemaPath: string | undefined): ValidationResult {
    const schema = schemaPath === undefined ? undefined : this.schemaAt(schemaPath);
    const document = this.parse(utf8);
    const [malformed] = this.takeErrors();
    if (!malformed) this.allocated(document);
    const result = malformed ? { malformed } : { errors: schema ? this.validate(document, schema) : [] };
    this.c._xmlFreeDoc(document);
    return result;
  }

  private parse(utf8: Uint8Array): number {
    const { c } = this;
    const context = this.allocated(c._xmlNewParserCtxt());
    const copy = this.allocated(c._malloc(utf8.length + 1));
    c.HEAPU8.set(utf8, copy);
    c._xmlCtxtSetErrorHandler(context, this.errorHandler, 0);
    const document = c._xmlCtxtReadMemory(context, copy, utf8.length, 0, 0, OPTIONS);
    c._xmlFreeParserCtxt(context);
    c._free(copy);
    return document;
  }

  private validate(document: number, schema: number): XmlError[] {
    const { c } = this;
    const context = this.allocated(c._xmlSchemaNewValidCtxt(schema));
    c._xmlSchemaSetValidStructuredErrors(context, this.errorHandler, 0);
    const status = c._xmlSchemaValidateDoc(context, document);
    c._xmlSchemaFreeValidCtxt(context);
    const errors = this.takeErrors();
    if (status < 0 || (status > 0 && errors.length === 0)) throw new Error("libxml2 failed before it had a verdict.");
    return errors;
  }

  /** The schema's document is never freed: the schema points into it. */
  private schemaAt(path: string): number {
    const { c } = this;
    const known = this.schemas.get(path);
    if (known) return known;
    const document = this.allocated(this.parse(Buffer.from(readPackageFile(path))));
    const context = this.allocated(c._xmlSchemaNewDocParserCtxt(document));
    c._xmlSchemaSetParserStructuredErrors(context, this.errorHandler, 0);
    const schema = c._xmlSchemaParse(context);
    c._xmlSchemaFreeParserCtxt(context);
    const [xmlError] = this.takeErrors();
    if (xmlError) throw new Error(`libxml2 cannot use ${path}: ${xmlError.message}`);
    this.schemas.set(path, this.allocated(schema));
    return schema;
  }

  private note(error: number): void {
    const field = (offset: number): number => this.c.getValue(error + offset, "i32");
    const [code, message] = [field(ERROR.code), field(ERROR.message)];
    if (code === NO_MEMORY || message === 0) this.lacksMemory = true;
    else if (field(ERROR.level) >= ERROR_LEVEL && this.errors.length < MAX_ERRORS)
      this.errors.push({
        line: field(ERROR.line),
        message: this.c.UTF8ToString(message),
        column: field(ERROR.column),
        recordId: this.recordIdOf(field(ERROR.node)),
      });
  }

  private recordIdOf(node: number): string | undefined {
    const { c } = this;
    const follow = (from: number, offset: number): number => from && c.getValue(from + offset, "i32");
    const ancestry: number[] = [];
    for (let at = node; at; at = follow(at, NODE.parent)) ancestry.push(at);
    // The last two are the root and the document.
    const record = ancestry.at(-3) ?? 0;
    for (let attribute = follow(record, NODE.attributes); attribute; attribute = follow(attribute, NODE.next)) {
      if (ID_ATTRIBUTE.test(c.UTF8ToString(follow(attribute, NODE.name))))
        return c.UTF8ToString(follow(follow(attribute, NODE.children), NODE.content)).trim();
    }
    return undefined;
  }

  /** After running out of memory, the other errors may be side effects of that. */
  private takeErrors(): XmlError[] {
    if (this.lacksMemory) throw outOfMemory();
    return this.errors.splice(0);
  }

  private allocated(pointer: number): number {
    if (pointer === 0) throw outOfMemory();
    return pointer;
  }
}

function outOfMemory(): Error {
  return Object.assign(new Error("libxml2 ran out of memory."), { code: "ENOMEM" });
}
