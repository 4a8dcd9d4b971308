// A daemon goes on with its last good configuration when batchdock.yaml has an error. It saves a copy of that, so that
// the commands which only read can go on too.
import { readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { SitePaths } from "../config/paths.js";
import { decodeText } from "../records/encodings.js";
import { makeFolder, writeWhole } from "../system/durable.js";
import { unlessMissing } from "../system/errors.js";
import { Site } from "./site.js";

const SUFFIX = ".yaml";

/** No method throws: a full disk must not stop the daemon. */
export class RunningConfig {
  private readonly path: string;
  private latest: Promise<void> = Promise.resolve();

  /** `node` is absent on SQLite, which has one daemon. */
  constructor(
    private readonly paths: SitePaths,
    node = "daemon",
  ) {
    this.path = join(paths.running, encodeURIComponent(node) + SUFFIX);
  }

  save({ configText }: Site): Promise<void> {
    return this.inOrder(async () => {
      await makeFolder(this.paths.running);
      await writeWhole(this.path, [Buffer.from(configText)], 0o600);
    });
  }

  remove(): Promise<void> {
    return this.inOrder(() => rm(this.path, { force: true }));
  }

  private inOrder(change: () => Promise<void>): Promise<void> {
    return (this.latest = this.latest.then(change).catch(() => undefined));
  }
}

/** The nodes whose saved configuration is not the one in batchdock.yaml. */
export async function nodesBehind(paths: SitePaths): Promise<string[]> {
  const current = decodeText(await readFile(paths.config));
  const behind: string[] = [];
  for (const name of (await unlessMissing(readdir(paths.running))) ?? []) {
    const text = name.endsWith(SUFFIX) ? await unlessMissing(readFile(join(paths.running, name), "utf8")) : undefined;
    if (text !== undefined && text !== current) behind.push(decodeURIComponent(name.slice(0, -SUFFIX.length)));
  }
  return behind;
}

/** The site as one of its daemons has it, if any has saved its configuration. */
export async function runningSite(root: string): Promise<Site | undefined> {
  const paths = new SitePaths(root);
  const name = (await unlessMissing(readdir(paths.running)))?.find((each) => each.endsWith(SUFFIX));
  const text = name && (await unlessMissing(readFile(join(paths.running, name), "utf8")));
  return text ? new Site(paths, text) : undefined;
}
