import { rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Keyring } from "../crypto/keyring.js";
import { readSealedFile, seal, sealedSource, sealingKeyIdOf } from "../crypto/sealed-file.js";
import { measureWhile, type Bytes, type Source } from "../system/bytes.js";
import { makeFolder, syncFolder, removeAndWrite, writeWhole } from "../system/durable.js";
import type { PartsTable } from "./tables.js";

export type PartKey = Pick<PartsTable, "file_id" | "position">;

/** Holds every arrival as it came and every output as it was made, sealed. A part counts once the store lists it. */
export class Vault {
  constructor(
    private readonly root: string,
    private readonly keyring: Keyring,
  ) {}

  async put(part: PartKey & { name: string }, content: Bytes): Promise<PartsTable> {
    const path = this.pathOf(part);
    await makeFolder(dirname(path));
    const measured = await measureWhile(content, (bytes) =>
      removeAndWrite(path, seal(bytes, this.keyring.refreshed()), 0o600),
    );
    await syncFolder(dirname(path));
    return { ...part, ...measured };
  }

  source(part: PartsTable): Source {
    return { ...sealedSource({ ...part, path: this.pathOf(part) }, this.keyring), sha256: part.sha256 };
  }

  /** Returns false if it is already sealed with the newest key. */
  async reseal(part: PartKey): Promise<boolean> {
    const path = this.pathOf(part);
    if ((await sealingKeyIdOf(path)) === this.keyring.currentId) return false;
    await writeWhole(path, seal(readSealedFile(path, this.keyring), this.keyring), 0o600);
    return true;
  }

  remove(part: PartKey): Promise<void> {
    return rm(this.pathOf(part), { force: true });
  }

  pathOf({ file_id, position }: PartKey): string {
    return join(this.root, file_id.slice(0, 2), `${file_id}.${position}`);
  }
}
