import type { Logger } from "pino";
import type { Notice } from "../outbox/delivery.js";
import { masked } from "../records/findings.js";
import { backOffMs, type Alarms } from "../system/alarms.js";
import { messageOf } from "../system/errors.js";

export interface Attempt {
  /** Names the work, for people and as its key: "Taking files from the mailbox of first-bank". */
  what: string;
  retry: () => void;
  /** No mail goes to the operators. */
  quiet?: boolean;
}

interface Streak {
  failures: number;
  cause: string;
  waiting: boolean;
}

/** Where background work fails: it is logged, the operators hear once, and it is tried again with back-off for ever. */
export class Faults {
  private readonly streaks = new Map<string, Streak>();

  constructor(
    private readonly log: Logger,
    private readonly alarms: Alarms,
    private readonly tellOperators: (notice: Notice) => void,
  ) {}

  /** Never throws. Gives false where the work failed, or is still waiting after its last failure. */
  async attempt({ what, retry, quiet }: Attempt, work: () => Promise<void>): Promise<boolean> {
    if (this.isWaiting(what)) return false;
    try {
      await work();
      if (this.streaks.delete(what)) this.log.info(`${what} works again`);
      return true;
    } catch (error) {
      const streak = {
        failures: (this.streaks.get(what)?.failures ?? 0) + 1,
        cause: masked(messageOf(error)),
        waiting: true,
      };
      this.streaks.set(what, streak);
      const retryMs = backOffMs(streak.failures);
      this.log.error({ cause: streak.cause, retrySeconds: retryMs / 1000 }, `${what} failed`);
      if (streak.failures === 1 && !quiet) {
        this.tellOperators({
          subject: `${what} failed`,
          text: `${what} failed, and will be tried again.\nThe log has the cause.`,
        });
      }
      this.alarms.set(`retry/${what}`, retryMs, () => {
        streak.waiting = false;
        retry();
      });
      return false;
    }
  }

  isWaiting(what: string): boolean {
    return this.streaks.get(what)?.waiting ?? false;
  }

  /** For an operator who has mended the cause and does not want to sit out the back-off. */
  endWaiting(): void {
    for (const streak of this.streaks.values()) streak.waiting = false;
  }

  current(): string[] {
    return [...this.streaks]
      .filter(([, { waiting }]) => waiting)
      .map(([what, { cause }]) => `${what} failed: ${cause}`);
  }
}
