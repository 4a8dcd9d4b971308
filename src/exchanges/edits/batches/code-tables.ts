import { parse } from "yaml";
import { z } from "zod";
import { readPackageFile } from "../../../system/package-files.js";

const table = z.string().transform((codes) => codes.split(/\s+/));

export const CODE_TABLES = z
  .object({
    shelterTypes: table,
    periods: table,
    resources: table,
    earnedSources: table,
    unearnedSources: table,
    removalReasons: table,
    documentCategories: table,
    locations: table,
    languagesSpoken: table,
    languagesRead: table,
  })
  .parse(parse(readPackageFile("schemas/edits/codes.yaml"), { schema: "failsafe" }));

/** The appendix writes some tables with leading zeros and some without, so a number matches either way. */
export function isListed(codes: readonly string[], value: string): boolean {
  return codes.includes(value) || (/^\d+$/.test(value) && codes.some((code) => Number(code) === Number(value)));
}
