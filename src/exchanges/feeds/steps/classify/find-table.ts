import { basename } from "node:path";
import { decodeText } from "../../../../records/encodings.js";
import type { Layout } from "../../../../records/layout/layout.js";
import { readAll, type Source } from "../../../../system/bytes.js";
import { UserError } from "../../../../system/errors.js";
import { listPackageFolder, readPackageFile } from "../../../../system/package-files.js";
import { SubpopulationTable } from "./table.js";

const SHIPPED = "schemas/subpopulations";

/** The site's own table, else the one that ships under the layout's name. */
export async function findTable(layout: Layout, own?: Source): Promise<SubpopulationTable> {
  if (own) return new SubpopulationTable(decodeText(await readAll(own.read())), own.name, layout);
  const shipped = listPackageFolder(SHIPPED).map((file) => basename(file, ".yaml"));
  if (!shipped.includes(layout.name)) {
    const fact = `There is no table of subpopulations for ${layout.name}, only for ${shipped.join(", ")}.`;
    throw new UserError(`${fact} Give your own with --table, or with table in a feed.`);
  }
  const file = `${layout.name}.yaml`;
  return new SubpopulationTable(readPackageFile(`${SHIPPED}/${file}`), file, layout);
}
