import { messageOf } from "../../system/errors.js";

/** ssh2 gives these errors no code, so this is the one place that reads its messages. The first match counts. */
const SSH2_MESSAGES = [
  ["authentication methods failed", "refused"],
  ["no matching host key", "no-shared-host-key"],
  ["no matching key exchange", "no-shared-key-exchange"],
  ["no matching", "no-shared-algorithm"],
] as const;

/** Returns `undefined` for any other error, such as a dropped connection. */
export function loginErrorKind(error: unknown): (typeof SSH2_MESSAGES)[number][1] | undefined {
  return SSH2_MESSAGES.find(([text]) => messageOf(error).includes(text))?.[1];
}
