// The record numbers of a TPS sample. P, N, K and I are the handbook's letters.
import { rounded, type Fraction } from "./fractions.js";

/** Below this, the National Office's program does not use the balanced formula. */
const BALANCED_FROM = 200;

export interface Draw {
  recordNumber: number;
  /** The number from the formula, if it was out of range or already drawn. */
  replaces?: number;
}

export interface Selection {
  method: "balanced" | "systematic";
  /** In the order drawn. */
  picks: Draw[];
}

export function tpsSelection(population: number, wanted: number, random: Fraction, balanced: boolean): Selection {
  const method = balanced || population >= BALANCED_FROM ? "balanced" : "systematic";
  const formula = { balanced: balancedNumbers, systematic: systematicNumbers }[method];
  const numbers = formula(BigInt(population), BigInt(Math.min(wanted, population)), random);
  return { method, picks: withReplacements(numbers.map(Number), population) };
}

/** Pairs from both ends of the universe, and for an odd size one from the middle. */
function balancedNumbers(P: bigint, N: bigint, random: Fraction): bigint[] {
  const K = rounded(P, N);
  const I = rounded(random.numerator * K, random.denominator);
  const numbers = [];
  for (let j = 0n; j < N / 2n; j++) numbers.push(I + j * K, P - j * K - I + 1n);
  return N % 2n === 0n ? numbers : [...numbers, I + ((N - 1n) / 2n) * K];
}

/** Steps of P / N, which is not rounded. */
function systematicNumbers(P: bigint, N: bigint, random: Fraction): bigint[] {
  const I = rounded(random.numerator * P, random.denominator * N);
  return Array.from({ length: Number(N) }, (_, j) => I + rounded(BigInt(j) * P, N));
}

/** A replacement is the next record that the formula has not drawn. After the last record comes the first. */
function withReplacements(numbers: number[], population: number): Draw[] {
  const unclaimed = new Set(numbers.filter((number) => number >= 1 && number <= population));
  const taken = new Set(unclaimed);
  return numbers.map((number) => {
    if (unclaimed.delete(number)) return { recordNumber: number };
    let next = number < 1 || number > population ? 1 : number;
    while (taken.has(next)) next = (next % population) + 1;
    taken.add(next);
    return { recordNumber: next, replaces: number };
  });
}
