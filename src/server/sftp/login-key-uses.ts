import type { DateTime } from "luxon";
import type { Logger } from "pino";
import { recordKeyUse, type KeyUse } from "../../store/key-uses.js";
import type { Db } from "../../store/tables.js";
import type { Clock } from "../../system/clock.js";
import { messageOf } from "../../system/errors.js";
import { KeyedQueue } from "../../system/keyed-queue.js";
import type { Timers } from "../../system/timers.js";

const STORE_AGAIN_MS = 10_000;

export interface LoginKeyUsesDeps {
  readonly db: Db;
  readonly clock: Clock;
  readonly log: Logger;
  readonly timers: Timers;
}

/** Stores when each key last logged in. It does so in the background, since a log-in never waits for the database. */
export class LoginKeyUses {
  private readonly queue = new KeyedQueue();
  private readonly unstored = new Map<string, { use: KeyUse; at: DateTime }>();

  constructor(private readonly deps: LoginKeyUsesDeps) {}

  note(partner: string, fingerprint: string): void {
    const use = { partner, fingerprint, purpose: "login" } as const;
    this.unstored.set(`${partner} ${fingerprint}`, { use, at: this.deps.clock.now() });
    this.store();
  }

  idle(): Promise<void> {
    return this.queue.idle();
  }

  private store(): void {
    void this.queue.coalesce("store", async () => {
      try {
        for (const [name, entry] of [...this.unstored]) {
          await recordKeyUse(this.deps.db, entry.use, entry.at);
          if (this.unstored.get(name) === entry) this.unstored.delete(name);
        }
      } catch (error) {
        this.deps.log.debug({ cause: messageOf(error) }, "the last use of a key could not be stored yet");
        this.deps.timers.set("login-key-uses", STORE_AGAIN_MS, () => this.store());
      }
    });
  }
}
