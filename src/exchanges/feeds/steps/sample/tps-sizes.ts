export interface AcceptancePlan {
  size: number;
  /** The most cases that may fail in a sample that passes. */
  maxErrors: number;
}

const PLANS = [
  { from: 1200, size: 60, maxErrors: 2 },
  { from: 700, size: 59, maxErrors: 2 },
  { from: 400, size: 58, maxErrors: 2 },
  { from: 200, size: 56, maxErrors: 2 },
  { from: 100, size: 48, maxErrors: 2 },
  { from: 88, size: 37, maxErrors: 1 },
  { from: 76, size: 36, maxErrors: 1 },
  { from: 64, size: 35, maxErrors: 1 },
  { from: 53, size: 33, maxErrors: 1 },
  { from: 41, size: 31, maxErrors: 1 },
  { from: 30, size: 28, maxErrors: 1 },
  { from: 11, size: Infinity, maxErrors: 1 },
];

/** The handbook's table. A universe of ten or fewer is not reviewed. */
export function acceptancePlan(population: number): AcceptancePlan | undefined {
  const plan = PLANS.find(({ from }) => population >= from);
  return plan && { size: Math.min(plan.size, population), maxErrors: plan.maxErrors };
}
