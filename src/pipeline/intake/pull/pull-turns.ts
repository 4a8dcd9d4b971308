import { currentNumber, nextNumber } from "../../../store/counters.js";
import type { Db } from "../../../store/tables.js";

/**
 * Every node has a timer for a partner, and the server should see one pull in an interval. So the nodes count their
 * pulls, and one that finds another's since its own last turn sits this one out. That needs no common clock.
 */
export class PullTurns {
  /** For each partner, the count at this node's last turn. */
  private readonly counts = new Map<string, number>();

  /** Call it under the partner's lease. A node whose pull fails keeps trying, which is what ends its problem. */
  async take(db: Db, partnerId: string, pull: () => Promise<void>): Promise<void> {
    const name = `pulls/${partnerId}`;
    const [before, count] = [this.counts.get(partnerId), await currentNumber(db, name)];
    if (before !== undefined && before !== count) return void this.counts.set(partnerId, count);
    this.counts.delete(partnerId);
    await pull();
    this.counts.set(partnerId, await db.transaction().execute((transaction) => nextNumber(transaction, name)));
  }

  /** This node pulls at its next turn, whatever the others do. */
  reset(partnerId: string): void {
    this.counts.delete(partnerId);
  }
}
