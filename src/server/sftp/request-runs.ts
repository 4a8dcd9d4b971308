const MAX_RUN_BYTES = 1 << 20;
const MAX_RUN_REQUESTS = 256;

export interface Transfer {
  id: number;
  offset: number;
  length: number;
}

/** Consecutive reads or writes of one file, so that one call to the disk serves them all. */
export class RequestRun<Request extends Transfer> {
  readonly requests: Request[];
  readonly offset: number;
  length: number;

  constructor(
    readonly handle: Buffer,
    first: Request,
  ) {
    this.requests = [first];
    this.offset = first.offset;
    this.length = first.length;
  }

  /** Returns false if the request needs a run of its own. */
  join(handle: Buffer, request: Request): boolean {
    const hasRoom = this.length < MAX_RUN_BYTES && this.requests.length < MAX_RUN_REQUESTS;
    if (!hasRoom || request.offset !== this.offset + this.length || !handle.equals(this.handle)) return false;
    this.requests.push(request);
    this.length += request.length;
    return true;
  }
}
