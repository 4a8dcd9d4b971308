import { readFileSync } from "node:fs";

/** Reads a file that ships with batchdock, such as a schema, by its path from the package's root. */
export function readPackageFile(path: string): string {
  return readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
}

export function packageVersion(): string {
  return (JSON.parse(readPackageFile("package.json")) as { version: string }).version;
}
