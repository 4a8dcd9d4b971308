// Exact fractions. A float can fall just short of a half, as .29 × 50 does, and select a different record than the
// agency's program.

export interface Fraction {
  numerator: bigint;
  denominator: bigint;
}

/** Digits with an implied leading decimal point: 743 is .743. */
export function impliedFraction(digits: string): Fraction {
  return { numerator: BigInt(digits), denominator: 10n ** BigInt(digits.length) };
}

/** The quotient of two numbers that are not negative, with a half rounded up. */
export function rounded(numerator: bigint, denominator: bigint): bigint {
  return (2n * numerator + denominator) / (2n * denominator);
}

/** The quotient as text with `places` decimals. A zero denominator, as in an empty frame, gives zero. */
export function decimal(numerator: bigint, denominator: bigint, places: number): string {
  const scaled = denominator > 0n ? rounded(numerator * 10n ** BigInt(places), denominator) : 0n;
  const digits = String(scaled).padStart(places + 1, "0");
  return `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}
