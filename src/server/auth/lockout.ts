import type { Membership } from "../../pipeline/cluster/membership.js";
import type { Limits } from "../../config/schema.js";

/** Counts failed connections by address. An address that has too many is refused until the oldest have expired. */
export class Lockout {
  private readonly failures = new Map<string, number[]>();

  /** The lock-outs of one `topic` count each other's failures, across nodes. */
  constructor(
    private readonly limits: () => Pick<Limits, "failedLogins" | "failedLoginSeconds">,
    private readonly topic: string,
    private readonly nodes: Pick<Membership, "broadcast" | "listen"> | undefined,
  ) {
    nodes?.listen(topic, (address) => this.count(address));
  }

  recordFailure(address: string): void {
    this.count(address);
    this.nodes?.broadcast(this.topic, address);
  }

  isLockedOut(address: string): boolean {
    return this.recent(address).length >= this.limits().failedLogins;
  }

  private count(address: string): void {
    const recent = this.recent(address);
    // Entries stay in the order of their latest failure, so the stale ones are all at the front.
    this.failures.delete(address);
    this.failures.set(address, [...recent, performance.now()]);
    for (const other of this.failures.keys()) {
      if (this.recent(other).length > 0) break;
      this.failures.delete(other);
    }
  }

  private recent(address: string): number[] {
    const since = performance.now() - this.limits().failedLoginSeconds * 1000;
    return (this.failures.get(address) ?? []).filter((time) => time > since);
  }
}
