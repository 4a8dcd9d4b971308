import { Secret, TOTP } from "otpauth";

export function newTotpSecret(): string {
  return new Secret({ size: 20 }).base32;
}

function totpOf(secret: string, label = ""): TOTP {
  return new TOTP({ issuer: "batchdock", label, secret: Secret.fromBase32(secret) });
}

export function totpUri(secret: string, userName: string): string {
  return totpOf(secret, userName).toString();
}

/** Gives the half-minute that a code is of, by which its second use is known. */
export function totpStepOf(secret: string, code: string): number | undefined {
  const [totp, timestamp] = [totpOf(secret), Date.now()];
  const offset = totp.validate({ token: code.replace(/\D/g, ""), timestamp, window: 1 });
  return offset === null ? undefined : totp.counter({ timestamp }) + offset;
}
