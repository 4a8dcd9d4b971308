// The reference file's cells as people type them. No message shows a value, since all are about a person.
import { isDate, parseCalendarEntry, yearFirst, type DateOrder } from "../../../../records/dates.js";
import { isScientific, parseFlag, SPREADSHEET_DAMAGE } from "../../../../records/table/typed-values.js";

export class BadCell extends Error {}

const STATUSES = ["Y", "N", "C"];
const MAX_OTHER_SSNS = 5;

export class CellReader {
  constructor(private readonly dateOrder: DateOrder | undefined) {}

  ssn(column: string, cell: string): string {
    if (/^\d{3}([- ]?)\d\d\1\d{4}$/.test(cell)) return cell.replace(/\D/g, "");
    if (cell === "") throw missing(column);
    if (isScientific(cell) || /^\d{7,8}$/.test(cell))
      throw new BadCell(`${column} has lost digits, as it would in a spreadsheet. ${SPREADSHEET_DAMAGE}`);
    throw new BadCell(`${column} is not an SSN. Use nine digits, with or without dashes.`);
  }

  ssns(column: string, cell: string): string[] | undefined {
    const ssns = cell.match(/[^\s,;"[\]]+/g)?.map((one) => this.ssn(column, one));
    if (ssns && ssns.length > MAX_OTHER_SSNS) throw new BadCell(`${column} has more than ${MAX_OTHER_SSNS} SSNs.`);
    return ssns;
  }

  name(column: string, cell: string): string {
    if (cell === "") throw missing(column);
    if (!/\p{L}/u.test(cell)) throw new BadCell(`${column} has no letter. Check the order of the row's values.`);
    // A garbled name would match no request, so the right person would get code 5.
    if (/[\ufffd?]|[ÃÂ][\u0080-\u00bf\u0152-\u0192\u02c6\u02dc\u2013-\u2122]/.test(cell))
      throw new BadCell(
        `${column} has a letter that was garbled by a change of encoding. Export the file again as UTF-8.`,
      );
    return cell.normalize().replace(/\s+/g, " ");
  }

  /** Returns CCYYMMDD. Eight digits may also be UIQ's own MMDDCCYY, as no year begins like a month. */
  date(column: string, cell: string): string | undefined {
    if (/^[0/-]*$/.test(cell) && cell !== "0") return undefined;
    if (this.dateOrder !== "day-first" && /^[01]\d{7}$/.test(cell) && isDate(yearFirst(cell))) return yearFirst(cell);
    const entry = parseCalendarEntry(cell, this.dateOrder);
    if (entry === "ambiguous")
      throw new BadCell(
        `${column} may have its month or its day first. Use YYYY-MM-DD, or set dates to month-first or day-first.`,
      );
    if (!entry?.day) throw new BadCell(`${column} is not a whole date from 1900 on. Use YYYY-MM-DD.`);
    return entry.month + String(entry.day).padStart(2, "0");
  }

  flag(column: string, cell: string): true | undefined {
    const value = cell === "" ? false : parseFlag(cell);
    if (value === undefined) throw new BadCell(`${column} is neither yes nor no. Use Y or N.`);
    return value || undefined;
  }

  status(column: string, cell: string): string | undefined {
    const flag = parseFlag(cell);
    const status = flag === undefined ? cell.toUpperCase() : flag ? "Y" : "N";
    if (status !== "" && !STATUSES.includes(status)) throw new BadCell(`${column} is not listed. Use Y, N or C.`);
    return status || undefined;
  }
}

export function missing(column: string): BadCell {
  return new BadCell(`${column} is blank. Every row needs it.`);
}
