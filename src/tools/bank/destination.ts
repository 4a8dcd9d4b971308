import { createReadStream, existsSync, statSync } from "node:fs";
import { rm } from "node:fs/promises";
import { dirname, extname, join, resolve } from "node:path";
import { writeWhole } from "../../system/durable.js";
import { UserError } from "../../system/errors.js";
import { plural } from "../../system/text.js";
import type { HubLink } from "./hub-link.js";
import type { Journal } from "./journal.js";

/** Where one run's response files go: to a hub, into a folder, or under a given name. */
export class Destination {
  /** The default location of the journal. */
  readonly folder: string;
  private readonly givenPath: string | undefined;
  private named = 0;

  constructor(
    private readonly link: HubLink | undefined,
    output = ".",
    private readonly mayReplace = false,
  ) {
    const isFolder = statSync(output, { throwIfNoEntry: false })?.isDirectory() ?? output.endsWith("/");
    this.givenPath = isFolder ? undefined : resolve(output);
    this.folder = isFolder ? resolve(output) : dirname(resolve(output));
    if (output === "-")
      throw new UserError("A response must be kept until it has been sent, so -o takes a file or a folder.");
    if (!existsSync(this.folder)) throw new UserError(`There is no folder ${this.folder} to write in.`);
  }

  /** An earlier response that has not been sent yet must not be overwritten. */
  nextTarget(usualName: string): string {
    if (this.link) return usualName;
    const path = this.givenPath ?? join(this.folder, usualName);
    const suffix = extname(path);
    const target =
      this.givenPath && ++this.named > 1
        ? `${path.slice(0, path.length - suffix.length)}-${this.named}${suffix}`
        : path;
    if (existsSync(target) && !this.mayReplace) {
      throw new UserError(
        `${target} is already there, and may hold other responses. Move it, or give -o another name.`,
      );
    }
    return target;
  }

  /** Also delivers files that an earlier run left undelivered. */
  async deliver(journal: Journal, say: (line: string) => void): Promise<void> {
    for (const file of journal.undelivered()) {
      const localPath = join(journal.outgoing, file.id);
      const result = this.link
        ? await this.link.push(journal, file)
        : await writeWhole(file.target, createReadStream(localPath), 0o600);
      journal.noteStage(file, "delivered");
      if (result === "unconfirmed") {
        say(
          `${file.target} was being renamed on the hub when a run was interrupted. It is no longer there, so it was not sent again. If no mail from the hub confirms it, upload ${localPath}.`,
        );
        continue;
      }
      await rm(localPath);
      say(`${this.link ? "Sent" : "Wrote"} ${file.target}, with ${plural(file.responses, "response")}.`);
    }
  }
}
