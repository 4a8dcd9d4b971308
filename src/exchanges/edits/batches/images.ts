import { warningUnless, type Finding } from "../../../records/findings.js";
import type { Source } from "../../../system/bytes.js";
import { plural } from "../../../system/text.js";
import { failure } from "./batch-file.js";
import { countPages, kindOf, type ImageKind } from "./image-content.js";
import { CODE } from "./reception.js";
import { imageRecord, type Image, type Renewal } from "../records.js";

const EXTENSIONS = [".TIF", ".PDF", ".tif", ".tiff", ".TIFF", ".pdf"];
export const RIGHT_EXTENSION: Record<ImageKind, string> = { TIFF: ".TIF", PDF: ".PDF" };

/** The images of one batch folder. */
export class Images {
  private readonly positions: Map<string, number>;
  private readonly kinds = new Map<number, ImageKind | undefined>();

  constructor(
    private readonly files: Source[],
    private readonly strict: boolean,
  ) {
    this.positions = new Map(files.map(({ name }, position) => [name, position]));
  }

  /** The image's index among the folder's files. A record may omit the extension. */
  positionOf({ row }: Image): number | undefined {
    return [...EXTENSIONS, ""]
      .map((extension) => this.positions.get(row.fileName + extension))
      .find((position) => position !== undefined);
  }

  /** The errors that fail a whole batch file. */
  async batchErrors(renewals: Renewal[]): Promise<Finding[]> {
    const errors: Finding[] = [];
    const kinds = new Set<ImageKind>();
    for (const image of renewals.flatMap(({ images }) => images)) {
      const position = this.positionOf(image);
      if (position === undefined) {
        if (image.row.fileName !== "")
          errors.push(failure(`Image file ${image.row.fileName} does not exist.`, image.line));
        continue;
      }
      const kind = await this.kindAt(position);
      if (kind && !kinds.has(kind) && kinds.add(kind).size > 1) {
        errors.push(
          failure(
            "The batch file has both TIFF and PDF images. Send each kind in a batch file of its own.",
            image.line,
          ),
        );
      }
    }
    return errors;
  }

  /** The errors that fail only the image's case. */
  async check(image: Image): Promise<Finding[]> {
    const position = this.positionOf(image);
    const source = this.files[position ?? -1];
    if (position === undefined || !source) return [];
    const invalid = (field: string, which: string, fix: string, tolerated = false): Finding =>
      imageRecord.finding({ code: CODE.image, field, which, fix, tolerated }, image.row, image.line, this.strict);

    const kind = await this.kindAt(position);
    if (!kind) return [invalid("fileName", "is neither TIFF nor PDF by its content", "Scan it again as one of those.")];
    const findings: Finding[] = [];
    if (!source.name.endsWith(RIGHT_EXTENSION[kind])) {
      const isSpelling = (kind === "TIFF" ? /\.tiff?$/i : /\.pdf$/i).test(source.name);
      // If the record includes the extension, the field rule has already reported it.
      if (!isSpelling || source.name !== image.row.fileName)
        findings.push(invalid("fileName", `is a ${kind}`, `End its name in ${RIGHT_EXTENSION[kind]}.`, isSpelling));
    }
    if (!/^\d+$/.test(image.row.pageCount)) return findings;
    const pages = await countPages(source, kind);
    if (pages === Number(image.row.pageCount)) return findings;
    const which = pages === undefined ? "could not be checked" : `is not the ${plural(pages, "page")} of the file`;
    return [...findings, invalid("pageCount", which, "Check that the whole document was scanned.", true)];
  }

  /** Reports files that no record names, which would otherwise be silently ignored. */
  unnamed(named: Image[], batchFiles: Source[]): Finding[] {
    const used = new Set(named.map((image) => this.positionOf(image)));
    return this.files
      .filter((file, position) => !used.has(position) && !batchFiles.includes(file))
      .map(({ name }) => ({
        severity: warningUnless(this.strict),
        code: "UNNAMED_FILE",
        file: name,
        message: "No I record names this file, so it goes to nobody.",
      }));
  }

  private async kindAt(position: number): Promise<ImageKind | undefined> {
    const source = this.files[position];
    if (source && !this.kinds.has(position)) this.kinds.set(position, await kindOf(source));
    return this.kinds.get(position);
  }
}
