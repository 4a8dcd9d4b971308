import type { XmlElement } from "../../../records/xml/element.js";

// Every value is the text that the bank sent, trimmed. Amounts are never converted to numbers.

export interface Balance {
  line: number;
  date: string;
  balance: string;
  interest: string | undefined;
}

export interface Owner {
  line: number;
  last: string;
  first: string;
}

export interface Account {
  line: number;
  accountNumber: string;
  accountType: string;
  accountTypeText: string;
  joint: string;
  SSIDirectDeposit: string;
  owners: Owner[];
  balances: Balance[];
}

export interface Response {
  /** Its place in the file, from 1. */
  number: number;
  line: number;
  requestId: string;
  response: string;
  code: string;
  reason: string;
  accounts: Account[];
  remarks: string;
}

export function responseOf(element: XmlElement, number: number): Response {
  const type = element.child("responseType");
  return {
    number,
    line: element.line,
    requestId: element.attribute("requestId") ?? "",
    response: type?.attribute("response") ?? "",
    code: type?.attribute("code") ?? "",
    reason: type?.text ?? "",
    accounts: (element.child("accounts")?.children("account") ?? []).map(accountOf),
    remarks: element.childText("remarks"),
  };
}

function accountOf(element: XmlElement): Account {
  const type = element.child("accountType");
  return {
    line: element.line,
    accountNumber: element.childText("accountNumber"),
    accountType: type?.attribute("code") ?? "",
    accountTypeText: type?.text ?? "",
    joint: element.attribute("joint") ?? "",
    SSIDirectDeposit: element.attribute("SSIDirectDeposit") ?? "",
    owners: (element.child("owners")?.children("owner") ?? []).map((owner) => ({
      line: owner.line,
      last: owner.childText("last"),
      first: owner.childText("first"),
    })),
    balances: (element.child("balances")?.children("balance") ?? []).map((balance) => ({
      line: balance.line,
      date: balance.attribute("date") ?? "",
      balance: balance.attribute("balance") ?? "",
      interest: balance.attribute("interest"),
    })),
  };
}
