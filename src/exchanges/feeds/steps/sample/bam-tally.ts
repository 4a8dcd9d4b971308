// The figures of one sample or population, named as in bam-sfsum without the prefix.
import type { Row } from "../../../../records/layout/record-layout.js";
import { decimal } from "./fractions.js";

/** Each band with the highest value in it. */
type Bands = Record<string, number>;

const AGES: Bands = { AgeUnder25: 24, Age25To34: 34, Age35To44: 44, Age45To64: 64, Age65AndOver: Infinity };
const AMOUNTS: Bands = {
  PaidUnder51: 50,
  Paid51To100: 100,
  Paid101To150: 150,
  Paid151To200: 200,
  PaidOver200: Infinity,
};

const CLASSES = [
  ...["Male", "Female", "GenderMissing", "White", "NonWhite", "RaceMissing"],
  ...[...Object.keys(AGES), "AgeMissing", "Ui", "Federal", "ProgramMissing", ...Object.keys(AMOUNTS), "PaidMissing"],
];

/** What the summary counts of a record. */
export interface Traits {
  classes: string[];
  dollars: number;
}

/** `weekEnd` is MMDDCCYY. */
export function traitsOf(row: Row, weekEnd: string): Traits {
  const { gender, race = "", programType = "", birthMonth = "" } = row;
  const classes = [
    gender === "1" ? "Male" : gender === "2" ? "Female" : "GenderMissing",
    race === "1" ? "White" : /[2-5]/.test(race) ? "NonWhite" : "RaceMissing",
    bandOf(AGES, ageOf(birthMonth, weekEnd)) ?? "AgeMissing",
    /[1-4]/.test(programType) ? "Ui" : /[5-7]/.test(programType) ? "Federal" : "ProgramMissing",
  ];
  if (row.transactionType !== "1") return { classes, dollars: 0 };
  const dollars = Number(row.totalPaid);
  return { classes: [...classes, bandOf(AMOUNTS, dollars) ?? "PaidMissing"], dollars };
}

/** Only the month of birth is known, so age counts from the first day of that month. */
function ageOf(birthMonth: string, weekEnd: string): number | undefined {
  if (!/^(0[1-9]|1[0-2])\d{4}$/.test(birthMonth)) return undefined;
  const years = Number(weekEnd.slice(4)) - Number(birthMonth.slice(2));
  // The year 0001 stands for "not known", and the edits allow no more than 100 years.
  if (years < 0 || years > 100) return undefined;
  return weekEnd.slice(0, 2) < birthMonth.slice(0, 2) ? years - 1 : years;
}

function bandOf(bands: Bands, value: number | undefined): string | undefined {
  return value === undefined ? undefined : Object.entries(bands).find(([, highest]) => value <= highest)?.[0];
}

export class Tally {
  size = 0;
  private dollars = 0n;
  private squares = 0n;
  private readonly counts = new Map(CLASSES.map((name) => [name, 0]));

  constructor(private readonly of: "sample" | "population") {}

  add({ classes, dollars }: Traits): void {
    this.size++;
    this.dollars += BigInt(dollars);
    this.squares += BigInt(dollars) ** 2n;
    for (const name of classes) this.counts.set(name, (this.counts.get(name) ?? 0) + 1);
  }

  /** By the names of bam-sfsum's fields. A sample's variance is over n - 1, and a population's over N. */
  figures(): Record<string, string> {
    const n = BigInt(this.size);
    const divisor = this.of === "sample" ? n - 1n : n;
    const variance = decimal(n * this.squares - this.dollars ** 2n, n * divisor, 3);
    const all = { Size: this.size, ...Object.fromEntries(this.counts), Dollars: this.dollars, Variance: variance };
    return Object.fromEntries(Object.entries(all).map(([name, figure]) => [this.of + name, String(figure)]));
  }
}
