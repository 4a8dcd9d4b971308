// The Reception Log's messages. A finding begins with the specification's text where there is one, and adds the fix.

export const PASSED = "Passed Application Completeness";

export function stillActiveText(caseNumber: string): string {
  return `The application with unique id [${caseNumber}] is still active.`;
}

/** The date is MMDDCCYY. It has no time, so the text shows midnight. */
export function notWithin90DaysText(date: string): string {
  const day = date.replace(/^(..)(..)/, "$1/$2/");
  return `Invalid data. New App Submitted Date: ${day} 12:00:00 AM Applicant submitted date is not within 90 days`;
}

const PRINTED_TEXT = /^(The application with unique id .* is still active\.|Invalid data\. .* is not within 90 days)/;

/** A finding's message as the log has it. The field is not quoted, so it holds no comma and no quote. */
export function logMessage(message: string): string {
  return (PRINTED_TEXT.exec(message)?.[0] ?? message).replace(/"(.*)"/, "[$1]").replace(/[,"'‘’“”]/g, "");
}
