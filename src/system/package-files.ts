import { readdirSync, readFileSync } from "node:fs";

/** Reads a file that ships with batchdock, such as a schema, by its path from the package's root. */
export function readPackageFile(path: string): string {
  return readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
}

export function listPackageFolder(path: string): string[] {
  return readdirSync(new URL(`../../${path}`, import.meta.url));
}

export function packageVersion(): string {
  return (JSON.parse(readPackageFile("package.json")) as { version: string }).version;
}
