// Section 5.3.4: "1234: Opened 9/2010, 9876: Closed 10/2009".

export interface AccountDates {
  /** CCYYMM. */
  opened?: string;
  closed?: string;
}

/** CCYYMM to MM/CCYY. */
export function remarkMonth(ccyymm: string): string {
  return `${ccyymm.slice(4)}/${ccyymm.slice(0, 4)}`;
}

/** A date belongs to the nearest account label (last digits) before it. */
export function datesInRemarks(remarks: string, accountNumber: string): AccountDates {
  const dates: AccountDates = {};
  let isOurs = false;
  const token =
    /([\w-]+)(?: ?:|(?<=\d{3})(?= (?:- )?(?:open|clos)))|\b(open|clos)[a-z]*(?: on| date)?:? (\d\d?)\/(?:\d\d?\/)?(\d{4})/gi;
  for (const [, label, verb, month = "", year = ""] of remarks
    .replace(/\b(opened|closed|date):/gi, "$1")
    .matchAll(token)) {
    if (label !== undefined) isOurs = accountNumber.endsWith(label.replace(/^x+(?=\d)/i, ""));
    else if (isOurs) dates[verb?.toLowerCase() === "open" ? "opened" : "closed"] = year + month.padStart(2, "0");
  }
  return dates;
}
