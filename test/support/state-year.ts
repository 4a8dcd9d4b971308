// A year of one state's benefit files, from what its offices and its nightly job do. It knows nothing of the judge.
import { DateTime } from "luxon";

export const ZONE = "America/Chicago";

/** The federal holidays of 2026, and two of the state's own that the hub is not told of. */
const CLOSED = "01-01 01-19 02-16 04-27 05-25 06-19 07-03 09-07 10-12 11-11 11-26 11-27 12-25".split(" ");
/** Offices close at noon. */
const HALF_DAYS = ["07-02", "11-25", "12-24", "12-31"];
const WORK_BY_WEEKDAY = [1.25, 1.1, 1, 0.95, 0.8];
/** Monthly allotments in dollars, from the minimum to a large family's, each as often as it occurs. */
const ALLOTMENTS = [24, 24, 90, 150, 190, 240, 298, 298, 298, 298, 380, 450, 546, 546, 700, 785, 994];

function randomFrom(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), 1 | state);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next());
  return {
    chance: (probability) => next() < probability,
    between: (low, high) => low + next() * (high - low),
    pick: (items) => items[Math.floor(next() * items.length)],
    /** How many happen, where `mean` are expected. */
    count: (mean) => Math.max(0, Math.round(mean + normal() * Math.sqrt(mean))),
    wobble: (spread) => Math.exp(normal() * spread),
  };
}

/**
 * Returns the files in order, as `{ at, run, month, amounts, refused, repeated, planted }`. `amounts` has each record's
 * cents: the first `repeated` of them repeat earlier benefits, and the last `refused` name a case that does not exist.
 * `daily` is the records of an average day, and `caseload` of a monthly file.
 */
export function stateYear(seed, { daily, caseload, faults = false }) {
  const random = randomFrom(seed);
  const [jobHour, monthlyDate] = [random.pick([2, 5, 18, 21]), random.pick([20, 23, 25, 28])];
  const growth = random.between(0.05, 0.3);
  const files = [];
  let backlog = 0;
  for (let day = DateTime.fromISO("2026-01-01", { zone: ZONE }); day.year === 2026; day = day.plus({ days: 1 })) {
    const scale = (1 + (growth * day.ordinal) / 365) * (1 + 0.04 * Math.cos(day.ordinal / 58));
    const costOfLiving = (month) => (month.year > 2026 || month.month >= 10 ? 1.035 : 1);
    const add = (run, hour, count, share) => {
      const month = run === "monthly" ? day.plus({ months: 1 }) : day;
      const amounts = Array.from({ length: count }, () =>
        Math.max(1000, 100 * Math.round(random.pick(ALLOTMENTS) * costOfLiving(month) * share())),
      );
      const refused = Math.min(random.count(count * 0.01), Math.max(0, count - 1));
      // A household's lost food is replaced with the same amount.
      const replaced = run === "supplement" && random.chance(0.3) ? random.pick([1, 2]) : random.count(count * 0.002);
      const repeated = run === "monthly" ? 0 : Math.min(replaced, count - refused);
      files.push({ at: day.plus({ minutes: Math.round(hour * 60) }), run, month, amounts, refused, repeated });
    };
    const nightly = () => jobHour + random.between(0, 0.75) + (random.chance(0.04) ? random.between(1, 2) : 0);

    const work = (WORK_BY_WEEKDAY[day.weekday - 1] ?? 0) * (day.day <= 5 ? 1.15 : 1) * daily * scale;
    const done = isOpen(day) ? work * (HALF_DAYS.includes(day.toFormat("MM-dd")) ? 0.55 : 1) : 0;
    // A first month is prorated, and now and then a household is owed several months.
    const firstMonth = () => (random.chance(0.05) ? random.between(2, 3) : random.between(0.2, 1));
    if (!isOpen(day)) backlog += 0.7 * work;
    // The job fails on about three nights a year, and the next night's file makes up for it.
    else if (random.chance(0.012)) backlog += done;
    else {
      add("daily", nightly(), random.count(done * random.wobble(0.12) + backlog), firstMonth);
      backlog = 0;
    }
    if (day.equals(lastOpenDay(day.set({ day: monthlyDate }))))
      add("monthly", nightly() + 0.1, Math.round(caseload * scale * random.wobble(0.01)), () => 1);
    // A clerk sends a few corrections in office hours, or on a Saturday.
    if (random.chance(isOpen(day) ? 0.12 : day.weekday === 6 ? 0.05 : 0)) {
      const count = Math.ceil(random.between(0, 1) ** 2 * Math.max(6, daily / 8));
      add("supplement", random.between(9, 16.5), count, () => random.between(0.1, 1.1));
    }
  }
  files.sort((a, b) => a.at - b.at);
  return faults ? withFaults(files, random) : files;
}

function isOpen(day) {
  return day.weekday <= 5 && !CLOSED.includes(day.toFormat("MM-dd"));
}

function lastOpenDay(day) {
  return isOpen(day) ? day : lastOpenDay(day.minus({ days: 1 }));
}

const FAULTS = {
  "double run": (file) => [
    file,
    { ...file, at: file.at.plus({ minutes: 4 }), repeated: file.amounts.length - file.refused, original: file },
  ],
  "tenfold amounts": (file) => [{ ...file, amounts: file.amounts.map((cents) => 10 * cents) }],
  "tenfold count": (file) => [{ ...file, amounts: Array(10).fill(file.amounts).flat(), refused: 10 * file.refused }],
  "cut off": (file, random) => {
    const kept = file.run === "monthly" ? random.between(0.05, 0.6) : random.between(0.02, 0.25);
    return [
      { ...file, amounts: file.amounts.slice(0, Math.ceil(kept * file.amounts.length)), refused: 0, repeated: 0 },
    ];
  },
};

/** From May on, each fault hits three daily files and one monthly file. Nobody reverses them. */
function withFaults(files, random) {
  const faultOf = new Map();
  for (const fault of Object.keys(FAULTS))
    for (const run of ["daily", "daily", "daily", "monthly"])
      faultOf.set(
        random.pick(files.filter((file) => file.run === run && file.at.month >= 5 && !faultOf.has(file))),
        fault,
      );
  return files
    .flatMap((file) => {
      const planted = faultOf.get(file);
      if (!planted) return [file];
      return FAULTS[planted](file, random).map((made) => (made === file ? file : { ...made, planted }));
    })
    .sort((a, b) => a.at - b.at);
}
