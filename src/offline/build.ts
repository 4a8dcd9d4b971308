import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { BuildOptions, Built } from "../exchanges/exchange.js";
import { findingOf, isError, type Finding } from "../records/findings.js";
import { drain, fileSource, readAll, type Source } from "../system/bytes.js";
import { makeFolder, writeWhole } from "../system/durable.js";
import { Refusal, UserError } from "../system/errors.js";
import { formatNamed, offlineOptions, unable } from "./input.js";

/** In memory, and in one pass. */
export async function buildFile(rows: Source, request: BuildRequest, report: BuildOptions["report"]): Promise<Buffer> {
  const format = await formatNamed(request.format, request.site);
  if (!format.build || format.takesFolders) throw new UserError(`${format.name} is not a file that has a layout.`);
  const built = await format.build(rows, { ...offlineOptions(), ...request, report, folder: "." });
  return readAll("content" in built ? built.content : []);
}

/** Writes a built folder and then its trigger into `parent`. Gives the folder's path. */
export async function writeFolder(
  parent: string,
  { folder, files, trigger }: Extract<Built, { folder: string }>,
): Promise<string> {
  const path = join(parent, folder);
  if (existsSync(path)) throw new UserError(`${path} is already there. Use the next number, with --header sequence=N.`);
  await makeFolder(path);
  for (const file of files) await writeWhole(join(path, file.name), file.read(), 0o600);
  await writeWhole(join(parent, trigger), []);
  return path;
}

export type BuildRequest = Pick<BuildOptions, "header" | "lineEnd" | "encoding"> & { format: string; site?: string };

/** Goes through the rows once for their faults, so that nothing is written unless all of it can be. */
export async function build(path: string, request: BuildRequest): Promise<{ findings: Finding[]; built?: Built }> {
  const format = await formatNamed(request.format, request.site);
  if (!format.build) throw unable(format, "build");
  const [rows, options] = [await fileSource(path), { ...offlineOptions(), ...request, folder: dirname(path) }];
  const findings: Finding[] = [];
  try {
    const trial = await format.build(rows, { ...options, report: (finding) => findings.push(finding) });
    if (!("content" in trial)) return findings.some(isError) ? { findings } : { findings, built: trial };
    await drain(trial.content);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    findings.push(findingOf(error));
  }
  return findings.some(isError)
    ? { findings }
    : { findings, built: await format.build(rows, { ...options, report: () => undefined }) };
}
