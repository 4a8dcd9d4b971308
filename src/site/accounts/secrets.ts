import { createHash, randomBytes, randomInt, scrypt, timingSafeEqual, type ScryptOptions } from "node:crypto";
import { UserError } from "../../system/errors.js";
import { KeyedQueue } from "../../system/keyed-queue.js";

const COST = { N: 2 ** 15, r: 8, p: 3 };
export const MIN_PASSWORD = 12;

/** One at a time: scrypt runs on the threads that file transfers need too. */
const hashing = new KeyedQueue();

function derive(password: string, salt: Buffer, cost: ScryptOptions): Promise<Buffer> {
  return hashing.run(
    "scrypt",
    () =>
      new Promise<Buffer>((resolve, reject) => {
        scrypt(password.normalize("NFKC"), salt, 32, { ...cost, maxmem: 2 ** 28 }, (error, key) =>
          error ? reject(error) : resolve(key),
        );
      }),
  );
}

/** The cost is stored with each hash, so that it can be raised. */
export async function hashPassword(password: string): Promise<string> {
  if (password.length < MIN_PASSWORD || password.length > 256)
    throw new UserError(`A password has ${MIN_PASSWORD} to 256 characters.`);
  const salt = randomBytes(16);
  return [
    "scrypt",
    COST.N,
    COST.r,
    COST.p,
    salt.toString("base64"),
    (await derive(password, salt, COST)).toString("base64"),
  ].join("$");
}

/** Without a hash it takes just as long, so that timing does not reveal which names exist. */
export async function isPassword(password: string, hash: string | undefined): Promise<boolean> {
  const [, N = COST.N, r = COST.r, p = COST.p, salt = "", key = ""] = hash?.split("$") ?? [];
  const derived = await derive(password, Buffer.from(salt, "base64"), { N: Number(N), r: Number(r), p: Number(p) });
  return isSameSecret(derived.toString("base64"), key);
}

/** 100 bits, in letters that are not easily misread. */
export function oneTimePassword(): string {
  const letters = "abcdefghijkmnpqrstuvwxyz23456789";
  return Array.from({ length: 4 }, () =>
    Array.from({ length: 5 }, () => letters[randomInt(letters.length)]).join(""),
  ).join("-");
}

export function randomSecret(): string {
  return randomBytes(32).toString("base64url");
}

/** What the store keeps of a token or a session's cookie. These are too long to guess, so a quick hash will do. */
export function secretHash(secret: string): string {
  return createHash("sha256").update(secret).digest("hex");
}

export function isSameSecret(one: string, other: string): boolean {
  return timingSafeEqual(Buffer.from(secretHash(one)), Buffer.from(secretHash(other)));
}
