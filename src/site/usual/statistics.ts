// Summaries that a few wrong files cannot move. The judge of a file and the daily report both use them.

/** Below these, a file or a day that is several times another is noise. */
export const MIN_RECORDS = 20;
export const MIN_CENTS = 100_000;

/** A weekend or a holiday moves a monthly file by up to this many days. */
export const MONTHLY_DRIFT = 3;

/** It is 0 for no values. */
export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? 0) + (sorted[Math.ceil(middle)] ?? 0)) / 2;
}

/** The value that this share of the values do not exceed, rounded down to one of them. */
export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))] ?? 0;
}

/** The standard deviation of the logarithms, estimated from their median distance to the middle. */
export function spreadOf(values: number[]): number {
  const logarithms = values.map((value) => Math.log(Math.max(1, value)));
  const middle = median(logarithms);
  return 1.4826 * median(logarithms.map((logarithm) => Math.abs(logarithm - middle)));
}
