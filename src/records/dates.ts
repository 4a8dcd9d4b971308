const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** Four digits before 1900 are a slip, such as a date in another order, in every file that batchdock reads. */
const FIRST_YEAR = 1900;

export function isMonth(ccyymm: string): boolean {
  return /^\d{4}(0[1-9]|1[0-2])$/.test(ccyymm) && Number(ccyymm.slice(0, 4)) >= FIRST_YEAR;
}

export function isDate(ccyymmdd: string): boolean {
  if (!/^\d{8}$/.test(ccyymmdd)) return false;
  const date = Number(ccyymmdd);
  const [year, month, day] = [Math.floor(date / 10_000), Math.floor(date / 100) % 100, date % 100];
  const isLeapFebruary = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return year >= FIRST_YEAR && day >= 1 && day <= (DAYS_IN_MONTH[month - 1] ?? 0) + (isLeapFebruary ? 1 : 0);
}

export function isTime(hhmmss: string): boolean {
  return /^([01]\d|2[0-3])[0-5]\d[0-5]\d$/.test(hhmmss);
}

/** MMDDCCYY to CCYYMMDD. */
export function yearFirst(mmddccyy: string): string {
  return mmddccyy.slice(4) + mmddccyy.slice(0, 4);
}

/** CCYYMMDD to MMDDCCYY. The halves are of one length, so it is the same swap. */
export const monthFirst = yearFirst;

/** Reads CCYYMMDD and CCYY-MM-DD. With the day or the month first, a date has two meanings. */
export function parseDate(text: string): string | undefined {
  const date = text.replace(/^(\d{4})[-/.](\d\d)[-/.](\d\d)$/, "$1$2$3");
  return isDate(date) ? date : undefined;
}

const MONTH_NAMES = "january february march april may june july august september october november december".split(" ");

/** Reads the spellings of a month that have one meaning, as CCYYMM. A spreadsheet's "Aug-11" has two. */
export function parseMonth(text: string): string | undefined {
  const parts = (
    /^(?<year>\d{4})(?<month>\d\d)$/.exec(text) ??
    /^(?<year>\d{4})[-/.](?<month>\d\d?)([-/.]\d\d?([ T][\d:]+)?)?$/.exec(text) ??
    /^(?<month>\d\d?|[a-z]{3,9})[-/. ](?<year>\d{4})$/i.exec(text)
  )?.groups;
  if (!parts?.year || !parts.month) return undefined;
  const name = parts.month.toLowerCase();
  const month = /\d/.test(name) ? name : String(MONTH_NAMES.findIndex((full) => full.startsWith(name)) + 1);
  const ccyymm = parts.year + month.padStart(2, "0");
  return isMonth(ccyymm) ? ccyymm : undefined;
}
