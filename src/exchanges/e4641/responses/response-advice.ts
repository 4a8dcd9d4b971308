// The mistakes of sections 5.2 to 5.5 that the hub accepts, and that come back later as exceptions.
import type { Finding } from "../../../records/findings.js";
import { monthsFrom } from "../../../records/dates.js";
import { datesInRemarks } from "./remarks.js";
import { findingIn, withWholeId, type Step } from "./response-places.js";
import type { OpenRequest } from "./response-rules.js";
import type { Account, Response } from "./response.js";

type Advice = [code: string, message: string];

export function adviseOn(response: Response, request: OpenRequest): Finding[] {
  const warn = (line: number, [code, message]: Advice, ...steps: Step[]): Finding =>
    findingIn(response, steps, { severity: "warning", code, line, message });
  const findings = response.accounts.flatMap((account, index) =>
    [...aboutAccount(account, response.remarks, request)].map((advice) =>
      warn(account.line, advice, ["account", index]),
    ),
  );
  if (response.code === "Other" && /\bno (\w+ )?(account|match|record)|not (a customer|found)/i.test(response.reason)) {
    const message =
      'The reason reads as if nothing was found. That is No Accounts Found: response="Y" with no accounts.';
    findings.push(warn(response.line, ["WRONG_RESPONSE_TYPE", message]));
  }
  return withWholeId(response.requestId, findings);
}

function* aboutAccount(account: Account, remarks: string, { range }: OpenRequest): Generator<Advice> {
  const months = account.balances.map(({ date }) => date);
  const { opened, closed } = datesInRemarks(remarks, account.accountNumber);
  if (opened && months.some((month) => month <= opened)) {
    yield [
      "BALANCE_BEFORE_OPENING",
      "The account has a balance for the month that it opened, or earlier. Begin with the month after.",
    ];
  }
  if (closed && months.some((month) => month > closed)) {
    yield [
      "BALANCE_AFTER_CLOSING",
      "The account has a balance for a month after it closed. Leave it out: even 0.00 counts as a balance.",
    ];
  }
  if (account.joint === "Y" && account.owners.length === 1) {
    yield ["MISSING_OWNER", "The account is joint and has one owner. Name them all."];
  }
  const isWhole = !range || monthsFrom(range.start, range.end).every((month) => months.includes(month));
  if (!isWhole && !remarks.includes(account.accountNumber.slice(-4))) {
    yield [
      "MISSING_OPEN_OR_CLOSE_DATE",
      'The account lacks a balance for some of the months asked for, and no remark says why. Add one such as "1234: Opened 09/2025".',
    ];
  }
}
