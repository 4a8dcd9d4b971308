import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect } from "vitest";
import { sha256 } from "../../../support/uploading.js";

export const isTrigger = (name) => name.endsWith(".EOB");
export const isTemporary = (name) => name.endsWith(".part");

/**
 * Every file that the hub has acknowledged and not yet taken, with the content that OpenSSH gave it. A step says what
 * the promise allows for a file: it `stays`, it `goes`, or `either`. `audit` holds the hub to that.
 */
export class Books {
  files = [];
  taken = [];
  /** By name, the file that was put there last. */
  latest = new Map();

  add(name, content, sender) {
    for (const earlier of this.named(name)) earlier.wasCovered = true;
    const file = { name, content, sender, fate: "stays" };
    this.files.push(file);
    this.latest.set(name, file);
    return file;
  }

  named(name) {
    return this.files.filter((file) => file.name === name);
  }

  newest(name) {
    return this.named(name).at(-1);
  }

  isTriggered(name) {
    return !isTemporary(name) && this.newest(`${name.split(".")[0]}.EOB`) !== undefined;
  }

  /** Each file is either in the mailbox or one of the new arrivals, once, and nothing else is. */
  audit(folder, arrivals) {
    const isData = (name) => !isTrigger(name) && !name.endsWith(".COB");
    const names = readdirSync(folder);
    const held = [
      ...arrivals.map(([name, hash]) => ({ name: basename(name), hash, isTaken: true })),
      ...names
        .filter(isData)
        .map((name) => ({ name: name.replace(/\.~\d+~$/, ""), hash: sha256(readFileSync(join(folder, name))) })),
    ];
    const left = new Set();
    for (const fate of ["stays", "either"]) {
      for (const file of this.files.filter((other) => other.fate === fate && isData(other.name))) {
        const at = held.findIndex(({ name, hash }) => name === file.name && hash === sha256(file.content));
        if (at < 0) expect(fate, `${file.name} with "${file.content}" is lost`).toBe("either");
        else if (held.splice(at, 1)[0].isTaken) this.taken.push(file);
        else left.add(file);
      }
    }
    expect(held, "what the client never saw as a file, or what is there twice").toEqual([]);
    this.files = this.files.filter((file) => left.has(file) || (isTrigger(file.name) && names.includes(file.name)));
    for (const file of this.files) file.fate = "stays";
  }
}
