// Archives as real programs make them.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PYTHON } from "./needs.js";
import { tempFolder, tempTree } from "./programs.js";

export const ARCHIVERS = ["zip", "gzip", "jar", PYTHON];

/** Runs a program in a folder that holds `files`, and returns the archive that it writes to the path it is given. */
export function archived(files, commandFor) {
  const path = join(tempFolder(), "archive.zip");
  const [command, ...args] = commandFor(path);
  execFileSync(command, args, { cwd: tempTree("files", files) });
  return readFileSync(path);
}

/** Info-ZIP, with the files in the order given. */
export const zip = (files, ...options) =>
  archived(files, (path) => ["zip", "-q", ...options, path, ...Object.keys(files)]);

export const gzip = (content) => execFileSync("gzip", { input: content });

const WRITE_ZIP = `
import io, json, sys, warnings, zipfile
warnings.simplefilter("ignore")
class Named(zipfile.ZipInfo):
    def _encodeFilenameFlags(self):
        return (self.filename.encode(options["encoding"]), 0) if "encoding" in options else super()._encodeFilenameFlags()
entries, options = json.load(sys.stdin)
out = io.BytesIO()
with zipfile.ZipFile(out, "w") as archive:
    for name, text in entries:
        info = Named(name)
        info.create_system = options.get("system", 3)
        archive.writestr(info, text, options.get("method", 8))
sys.stdout.buffer.write(out.getvalue())`;

/** Python's zipfile, which writes any name. `system` is 0 for Windows, and `encoding` writes names unmarked. */
export const pythonZip = (entries, options = {}) =>
  execFileSync(PYTHON, ["-c", WRITE_ZIP], { input: JSON.stringify([entries, options]) });

export const workbook = () => zip({ "xl/workbook.xml": "<workbook/>", "[Content_Types].xml": "<Types/>" }, "-nw");
