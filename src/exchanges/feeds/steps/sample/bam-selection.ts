import { rounded, type Fraction } from "./fractions.js";

/** The cases of a systematic sample, numbered from 1, in the order drawn. A frame that is too small is taken whole. */
export function bamCases(population: number, wanted: number, random: Fraction): number[] {
  const size = Math.min(wanted, population);
  if (size === 0) return [];
  const [N, n] = [BigInt(population), BigInt(size)];
  const start = rounded(random.numerator * N, random.denominator * n);
  const first = start === 0n ? rounded(N, n) : start;
  return Array.from({ length: size }, (_, j) => {
    const number = first + rounded(BigInt(j) * N, n);
    // Wrap around at the end of the frame.
    return Number(number > N ? number - N : number);
  });
}
