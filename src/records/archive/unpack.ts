import { basename } from "node:path/posix";
import { formatSize, type Source } from "../../system/bytes.js";
import { Refusal } from "../../system/errors.js";
import { printable } from "../../system/text.js";
import { openGzip } from "./gzip.js";
import { archiveKindOf } from "./kinds.js";

/** The format of a zip whose files are handled one by one. */
export const ZIP_FORMAT = "zip";

export interface Archive {
  kind: "gzip" | "zip";
  /** At least one, in order of name. Each is named by its path in the archive, and is unpacked again for each read. */
  members: Source[];
}

interface ArchiveLimits {
  plaintextBytes: number;
  archiveFiles: number;
}

/**
 * Opens a gzip or zip archive, and returns `undefined` for anything else. All of it is checked first, so that nothing of
 * a bad archive takes effect.
 */
export async function unpack(source: Source, limits: ArchiveLimits): Promise<Archive | undefined> {
  const kind = await archiveKindOf(source);
  if (kind !== "gzip" && kind !== "zip") return undefined;
  const { plaintextBytes: bytes, archiveFiles: files } = limits;
  const tooLarge = (): Refusal =>
    new Refusal(
      "TOO_LARGE",
      `Unpacked, the archive exceeds the limit of ${formatSize(bytes)} (limits.plaintextBytes).`,
    );
  const members =
    kind === "gzip"
      ? [await openGzip(source, bytes, tooLarge)]
      : await (await import("./zip.js")).openZip(source, { files, bytes, tooLarge });
  if (members.length === 0) throw new Refusal("EMPTY_FILE", "The zip archive holds no files.");
  for (const member of members) await refuseNested(member);
  return { kind, members };
}

export async function refuseNested(member: Source): Promise<void> {
  const kind = await archiveKindOf(member);
  if (!kind || kind === "document") return;
  throw new Refusal(
    "NESTED_ARCHIVE",
    `${printable(member.name)} is a nested archive (${kind}). Put the files themselves in one zip archive.`,
  );
}

/** The members as separate files, each under its bare name. */
export function asFiles({ members }: Pick<Archive, "members">): Source[] {
  return members.map((member) => ({ ...member, name: basename(member.name) }));
}

/** A zipped folder. It has the name of the folder that holds all its files, or else the archive's own. */
export function asFolder(
  { members }: Pick<Archive, "members">,
  archiveName: string,
): { name: string; files: Source[] } {
  const folders = members[0]?.name.split("/").slice(0, -1) ?? [];
  const prefix = (): string => folders.map((folder) => `${folder}/`).join("");
  while (!members.every(({ name }) => name.startsWith(prefix()))) folders.pop();
  return {
    name: folders.at(-1) ?? basename(archiveName).replace(/\.zip$/i, ""),
    files: members.map((member) => ({ ...member, name: member.name.slice(prefix().length) })),
  };
}
