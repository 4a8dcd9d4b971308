import type { FileEntry } from "ssh2";
import { failure } from "../../pipeline/mailbox/errors.js";
import type { Upload } from "../../pipeline/intake/upload/upload.js";
import type { OpenDownload } from "./download.js";

export type Handle =
  | { kind: "upload"; path: string; upload: Upload; appends: boolean; reads: boolean }
  | { kind: "download"; path: string; download: OpenDownload }
  | { kind: "listing"; path: string; unsent: FileEntry[] };

/** The files and folders that one session has open. */
export class Handles {
  private readonly open = new Map<string, Handle>();
  private issued = 0;

  constructor(private readonly limit: number) {}

  async add(make: () => Promise<Handle>): Promise<Buffer> {
    if (this.open.size >= this.limit)
      throw failure(`The session has ${this.limit} files open (limits.openFilesPerSession)`);
    const id = String(++this.issued);
    this.open.set(id, await make());
    return Buffer.from(id);
  }

  get(id: Buffer): Handle {
    const handle = this.open.get(id.toString());
    if (!handle) throw failure("That handle is not open");
    return handle;
  }

  getOf<Kind extends Handle["kind"]>(kind: Kind, id: Buffer): Extract<Handle, { kind: Kind }> {
    const handle = this.get(id);
    if (handle.kind !== kind) throw failure(`That handle is not open for ${kind}`);
    return handle as Extract<Handle, { kind: Kind }>;
  }

  remove(id: Buffer): Handle {
    const handle = this.get(id);
    this.open.delete(id.toString());
    return handle;
  }

  hasUpload(): boolean {
    return [...this.open.values()].some(({ kind }) => kind === "upload");
  }

  removeAll(): Handle[] {
    const handles = [...this.open.values()];
    this.open.clear();
    return handles;
  }
}
