import { PassThrough, Readable } from "node:stream";
import type { Source } from "../../system/bytes.js";

export interface ZipMember {
  name: string;
  /** In ISO 8601. It is not the time of zipping, so that a second try gives the same bytes. */
  modified: string;
}

/** A zip of one file. It is zip64 only if the file needs that, since old readers do not know it. */
export async function* zipOne(source: Source, { name, modified }: ZipMember): AsyncGenerator<Buffer> {
  const { ZipFile } = await import("yazl");
  const zip = new ZipFile();
  const [input, output] = [
    Readable.from(source.read(), { objectMode: false }),
    zip.outputStream.pipe(new PassThrough()),
  ];
  // yazl passes no error on to its output, which would wait for ever.
  input.on("error", (error) => output.destroy(error));
  zip.on("error", (error: Error) => output.destroy(error));
  // Windows would take a backslash or a drive's colon for a path.
  const plainName = name.replace(/\\|(?<=^[a-z]):/gi, "_");
  zip.addReadStream(input, plainName, { mtime: new Date(modified), mode: 0o100644, size: source.size });
  zip.end();
  try {
    yield* output;
  } finally {
    input.destroy();
  }
}
