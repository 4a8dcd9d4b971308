import { constants } from "node:fs";
import { access, realpath, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { codeOf, UserError } from "../../system/errors.js";
import type { Site } from "../site.js";

/** The edit is sound, but the file does not take it: it is read-only, managed elsewhere, or has changed meanwhile. */
export class ConfigConflictError extends UserError {}

/** Returns `undefined` if this process may change batchdock.yaml. */
export async function whyNotEditable({ config, paths }: Site): Promise<string | undefined> {
  const { managedBy } = config.configuration;
  if (managedBy) return `This site's configuration is managed by ${managedBy}. Make the change there, and deploy it.`;
  const file = await realpath(paths.config);
  // The file is replaced by a rename, so its folder must be writable too.
  for (const path of [file, dirname(file)]) {
    const code = await access(path, constants.W_OK).then(() => undefined, codeOf);
    if (code === "EROFS") {
      return `${path} is read-only for this process, as it is for a daemon under the systemd unit. Use batchdock partner in a shell, or allow edits with the drop-in systemd/allow-edits.conf, which sets ReadWritePaths (see docs/partners.md).`;
    }
    // Root may write anywhere, but a file that nobody may write was meant to stay as it is.
    if (code !== undefined || ((await stat(path)).mode & 0o222) === 0)
      return `${path} is read-only for this user. Make it writable, or change the configuration where it is deployed from.`;
  }
  return undefined;
}

export async function checkEditable(site: Site): Promise<void> {
  const reason = await whyNotEditable(site);
  if (reason) throw new ConfigConflictError(reason);
}
