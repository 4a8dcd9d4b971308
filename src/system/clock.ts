import { DateTime } from "luxon";
import { UserError } from "./errors.js";

/** The business clock, which a sandbox may set. Cryptography, time-outs and file readiness use the real one. */
export class Clock {
  constructor(readonly offsetMs = 0) {}

  /** Returns `undefined` if BATCHDOCK_CLOCK is not set. */
  static fromEnvironment(): Clock | undefined {
    const text = process.env.BATCHDOCK_CLOCK;
    return text ? Clock.startingAt(text, "BATCHDOCK_CLOCK") : undefined;
  }

  /** `name` says where the text came from, for the message. */
  static startingAt(text: string, name: string): Clock {
    const start = DateTime.fromISO(text);
    if (!start.isValid) {
      throw new UserError(`${name} is "${text}". Use an instant such as 2026-03-02T10:00:00-06:00.`);
    }
    return new Clock(start.toMillis() - Date.now());
  }

  now(): DateTime {
    return DateTime.fromMillis(Date.now() + this.offsetMs, { zone: "utc" });
  }
}

/** An instant as the database stores it: ISO 8601 in UTC, which sorts as text. */
export function toDbTime(instant: DateTime): string {
  return instant.toJSDate().toISOString();
}

export function fromDbTime(text: string, zone = "utc"): DateTime {
  return DateTime.fromISO(text, { zone });
}
