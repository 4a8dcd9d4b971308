// The last step of every change of a partner: check the result with its keys, and then write it.
import { readFile, rm } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { ConfigText } from "../../config/config-text.js";
import { checkKeys, Keys } from "../../config/keys.js";
import type { Partner } from "../../config/schema.js";
import { formatsSentBy } from "../../exchanges/index.js";
import { makeFolder, writeWhole } from "../../system/durable.js";
import { unlessMissing, UserError } from "../../system/errors.js";
import { describeProblem, YamlError } from "../../system/yaml-text.js";
import { auditedChange } from "../audit/change-notes.js";
import type { Site } from "../site.js";
import { saveConfig } from "./change-config.js";

/** Key and password files to be written with a change, by their path from the site's folder. */
export type NewFiles = Map<string, Buffer>;

export interface ConfigChange {
  before: Site;
  after: Site;
  /** For the audit trail. */
  actor: string;
  files: NewFiles;
}

/** The caller holds the configuration's lock. The files come first, so that no saved setting names a missing one. */
export function saveChange(change: ConfigChange): Promise<void> {
  return auditedChange(change.before, change.actor, () => writeChange(change));
}

async function writeChange({ before, after, files }: ConfigChange): Promise<void> {
  const replaced = new Map<string, Buffer | undefined>();
  try {
    for (const [name, content] of files) {
      const path = resolve(before.paths.root, name);
      const old = await unlessMissing(readFile(path));
      await makeFolder(dirname(path));
      await writeWhole(path, [content], 0o600);
      replaced.set(path, old);
    }
    await after.makeMailboxes();
    if (after.configText !== before.configText) await saveConfig(before, after);
  } catch (error) {
    for (const [path, old] of replaced) await (old ? writeWhole(path, [old], 0o600) : rm(path, { force: true }));
    throw error;
  }
}

/** Reads the files of a change as if they were written. */
class KeysWithNewFiles extends Keys {
  constructor(
    root: string,
    private readonly files: NewFiles,
  ) {
    super(root);
  }

  override file(path: string): Buffer {
    return this.files.get(path) ?? super.file(path);
  }
}

/** Refuses the faults that the change brings in. One that was there before must not stand in the way of a suspension. */
export async function checkChange({ before, after, files }: ConfigChange, id: string): Promise<void> {
  const [old, partner] = [before.config.partners.get(id), after.partner(id)];
  if (!isDeepStrictEqual(old?.settings, partner.settings)) await formatsSentBy(partner, after.paths.root);
  const faults = await keyFaults(after, partner, new KeysWithNewFiles(after.paths.root, files));
  const known = old && faults.length > 0 ? await keyFaults(before, old, before.keys) : [];
  const added = faults.filter((fault) => !known.includes(fault));
  if (added.length > 0) throw new UserError(added.join("\n"));
}

async function keyFaults({ config }: Site, partner: Partner, keys: Keys): Promise<string[]> {
  // A password's variable may be set for the daemon alone.
  const checked = partner.password && "env" in partner.password ? { ...partner, password: undefined } : partner;
  try {
    await checkKeys({ ...config, pgpKeys: [], partners: new Map([[partner.id, checked]]) }, keys, new ConfigText(""));
    return [];
  } catch (error) {
    if (!(error instanceof YamlError)) throw error;
    const problems = error.problems.filter(({ setting }) => setting?.[0] === "partners");
    return problems.map((problem) => describeProblem({ ...problem, setting: problem.setting?.slice(2) }));
  }
}

/** Puts `outcome` before the cause. The partner's lines were never saved, so its settings are named without a line number. */
export async function explainingErrors<Result>(outcome: string, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    if (error instanceof YamlError) throw new UserError(`${outcome}\n${describeUnsaved(error)}`);
    error.message = `${outcome}\n${error.message}`;
    throw error;
  }
}

function describeUnsaved({ fileName, problems }: YamlError): string {
  const lines = problems.map((problem) => {
    const [list, , ...setting] = problem.setting ?? [];
    const isOfPartner = list === "partners" && setting.length > 0;
    return isOfPartner ? describeProblem({ ...problem, setting }) : describeProblem(problem, fileName);
  });
  return lines.join("\n");
}
