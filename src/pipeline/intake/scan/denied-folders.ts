// A folder that the hub may not read blocks nothing else, and every sweep tries it again.
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import type { Logger } from "pino";
import type { SitePaths } from "../../../config/paths.js";
import { codeOf } from "../../../system/errors.js";
import { printable } from "../../../system/text.js";
import type { Conditions } from "../../runtime/conditions.js";

export const DENIED_FOLDER = "denied-folder";

export interface DeniedFolderDeps {
  readonly log: Logger;
  readonly conditions: Conditions;
}

/** `path` is below the mailboxes. */
export function reportDenied({ log, conditions }: DeniedFolderDeps, partner: string, path: string): void {
  const id = { name: `${DENIED_FOLDER}/${path}` };
  if (conditions.isRaisedHere(id)) return;
  const cause = printable(`The hub has no permission to read data/mailboxes/${path}, so nothing in it is processed.`);
  log.error({ partner }, cause);
  conditions.raise(id, {
    kind: "not-processed",
    severity: "warning",
    partner,
    subject: `a folder of ${partner} cannot be read`,
    summary: `A folder of ${partner} cannot be read`,
    cause,
    nextStep: "Let the hub's user read the folder, or remove it.",
  });
}

export function isDenied(paths: SitePaths, path: string): Promise<boolean> {
  return readdir(join(paths.mailboxes, path)).then(
    () => false,
    (error: unknown) => codeOf(error) === "EACCES",
  );
}
