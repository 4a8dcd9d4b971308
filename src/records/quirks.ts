import { warningUnless, type Finding } from "./findings.js";

const MESSAGES = {
  BYTE_ORDER_MARK: "The file begins with a byte-order mark. Save it without one.",
  UTF_16: "The file is in UTF-16. Save it as ASCII.",
  BLANK_LINE: "The line is blank and was passed over. Leave blank lines out.",
  END_OF_FILE_MARK: "The file ends with a Ctrl-Z. Leave it out.",
  OTHER_DELIMITER: "The values are parted by another delimiter than the format's. Save the file with the format's own.",
  SHORT_RECORD: "The record is short of its length, and was filled with blanks. Keep trailing blanks.",
  LONG_RECORD: "The record has blanks beyond its length. Leave them out.",
  WIDE_CHARACTERS: "The record has its length in UTF-8 characters, not in bytes. Send one byte for each position.",
};

export type Quirk = keyof typeof MESSAGES;

/** Harmless deviations in how a file was saved. Each kind is reported once, at its first line. */
export class Quirks {
  private readonly firstLines = new Map<Quirk, number>();
  private readonly others: Finding[] = [];

  note(quirk: Quirk, line: number): void {
    if (!this.firstLines.has(quirk)) this.firstLines.set(quirk, line);
  }

  /** Adds a quirk that has its own message. */
  add(finding: Finding): void {
    this.others.push(finding);
  }

  findings(strict: boolean): Finding[] {
    const severity = warningUnless(strict);
    const noted = [...this.firstLines].map(([code, line]) => ({ code, line, message: MESSAGES[code] }));
    return [...noted, ...this.others].map((finding) => ({ ...finding, severity }));
  }
}
