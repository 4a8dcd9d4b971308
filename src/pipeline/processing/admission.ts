import { sumOf } from "../../system/collections.js";

/** A smaller file needs little memory, and never waits to be admitted. */
export const LARGE_FILE_BYTES = 4e6;

export const NOT_ADMITTED = "NOT_ADMITTED";

/** Whether a file of this many bytes may be read now. */
export type Admit = (bytes: number) => boolean;

export function notAdmitted(): Error {
  return Object.assign(new Error("Other large files are being processed."), { code: NOT_ADMITTED });
}

/** Decides which large files are processed at once, in the order that they asked. A file over the limits runs alone. */
export class Admission {
  private readonly admitted = new Map<string, number>();
  private readonly queue: { id: string; bytes: number; admit: () => void }[] = [];

  constructor(private readonly limits: () => { files: number; bytes: number }) {}

  /** A file asks again where it turns out larger once decrypted. */
  tryAdmit(id: string, bytes: number): boolean {
    const granted = this.admitted.get(id);
    if (granted !== undefined && bytes <= granted) return true;
    if ((granted === undefined && this.queue.length > 0) || !this.fits(id, bytes)) return false;
    this.admitted.set(id, bytes);
    return true;
  }

  /** Releases the file's current share first, so that two files that both need more do not wait for each other. */
  waitFor(id: string, bytes: number): Promise<void> {
    return new Promise((admit) => {
      this.queue.push({ id, bytes, admit });
      this.release(id);
    });
  }

  release(id: string): void {
    this.admitted.delete(id);
    for (let next; (next = this.queue[0]) && this.fits(next.id, next.bytes); this.queue.shift()) {
      this.admitted.set(next.id, next.bytes);
      next.admit();
    }
  }

  private fits(id: string, bytes: number): boolean {
    const others = [...this.admitted].filter(([other]) => other !== id);
    const limits = this.limits();
    if (others.length === 0) return true;
    return others.length < limits.files && bytes + sumOf(others, ([, size]) => size) <= limits.bytes;
  }
}
