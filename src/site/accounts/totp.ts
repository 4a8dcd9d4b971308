import { Secret, TOTP } from "otpauth";
import { secretHash } from "./secrets.js";

/** The same for the same seed, which must be as hard to guess as a key. */
export function totpSecretFrom(seed: string): string {
  return Secret.fromHex(secretHash(seed).slice(0, 40)).base32;
}

export function newTotpSecret(): string {
  return new Secret({ size: 20 }).base32;
}

function totpOf(secret: string, label = ""): TOTP {
  return new TOTP({ issuer: "batchdock", label, secret: Secret.fromBase32(secret) });
}

export function totpUri(secret: string, userName: string): string {
  return totpOf(secret, userName).toString();
}

/** Returns the 30-second step that a code belongs to, so that reuse of the code can be detected. */
export function totpStepOf(secret: string, code: string): number | undefined {
  const [totp, timestamp] = [totpOf(secret), Date.now()];
  const offset = totp.validate({ token: code.replace(/\D/g, ""), timestamp, window: 1 });
  return offset === null ? undefined : totp.counter({ timestamp }) + offset;
}
