// Report validation: compares the counts from the records with the reported counts.
import { sumOf } from "../../../../system/collections.js";
import type { Group } from "./table.js";

interface Difference {
  counted: number;
  reported: number;
  /** The difference as a percentage of `counted`, to one decimal. For display only: the verdict uses the counts. */
  percent: number;
}

export interface GroupResult extends Difference {
  passed: boolean;
  tolerance: number;
  cells: Record<string, Difference>;
}

export function compareGroup(
  { cells, tolerance }: Group,
  counts: ReadonlyMap<string, number>,
  reportedCounts: ReadonlyMap<string, number>,
): GroupResult {
  const differences = cells.map(({ name, subpopulations }) => {
    const counted = sumOf(subpopulations, (subpopulation) => counts.get(subpopulation) ?? 0);
    return [name, differenceOf(counted, reportedCounts.get(name) ?? 0)] as const;
  });
  const counted = sumOf(differences, ([, cell]) => cell.counted);
  const reported = sumOf(differences, ([, cell]) => cell.reported);
  return {
    passed: BigInt(Math.abs(reported - counted)) * 10_000n <= BigInt(counted) * BigInt(tolerance),
    ...differenceOf(counted, reported),
    tolerance: tolerance / 100,
    cells: Object.fromEntries(differences),
  };
}

/** Any reported count is off by 100% if nothing was counted. */
function differenceOf(counted: number, reported: number): Difference {
  if (counted === 0) return { counted, reported, percent: reported === 0 ? 0 : 100 };
  const tenths = (BigInt(Math.abs(reported - counted)) * 2000n + BigInt(counted)) / BigInt(counted * 2);
  return { counted, reported, percent: Number(tenths) / 10 };
}
