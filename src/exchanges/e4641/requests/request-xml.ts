import type { XmlElement } from "../../../records/xml/element.js";
import { textElements, xmlElement, type XmlNode } from "../../../records/xml/writer.js";
import { isBlank, type Address, type AssetRequest, type Name, type RequestRow } from "./request.js";

/** `submitted` is CCYYMMDD. */
export function writeRequest(request: AssetRequest, submitted: string): string {
  const { id, start, end, rep, customer, applicant, remarks } = request;
  const name = ({ lastName, middleName, firstName }: Name): Name => ({ lastName, middleName, firstName });
  const place = ({ address, city, state, zip }: Address): Address => ({ address, city, state, zip });
  const accounts = request.accounts.map(({ number, ...attributes }): XmlNode => ({
    name: "account",
    attributes,
    content: number,
  }));
  const content = [
    { name: "SSARep", content: textElements({ ...name(rep), ...place(rep), phone: rep.phone }) },
    { name: "customer", content: textElements({ ...name(customer), ssn: customer.ssn, ...place(customer) }) },
    ...(isBlank(applicant) ? [] : [{ name: "applicant", content: textElements(name(applicant)) }]),
    { name: "accounts", content: [...accounts, ...textElements(remarks ? { remarks } : {})] },
  ];
  const attributes = { id, startDate: start, endDate: end, retransmit: request.retransmit ? "Y" : "N", submitted };
  return xmlElement({ name: "request", attributes, content }, 1);
}

/** Reads a request into the columns of a table, so that one set of rules serves both forms. */
export function requestRowOf(element: XmlElement, institution: string): RequestRow {
  const [rep, customer, applicant, accounts] = ["SSARep", "customer", "applicant", "accounts"].map((name) =>
    element.child(name),
  );
  const text = (parent: XmlElement | undefined, name: string): string => parent?.childText(name) ?? "";
  const alleged = (accounts?.children("account") ?? []).map((account) => ({
    number: account.text,
    SSIDirectDeposit: account.attribute("SSIDirectDeposit"),
    joint: account.attribute("joint"),
  }));
  return {
    institution,
    request_id: element.attribute("id") ?? "",
    start: element.attribute("startDate") ?? "",
    end: element.attribute("endDate") ?? "",
    retransmit: element.attribute("retransmit") ?? "",
    submitted: "",
    ssn: text(customer, "ssn"),
    first_name: text(customer, "firstName"),
    middle_name: text(customer, "middleName"),
    last_name: text(customer, "lastName"),
    address: text(customer, "address"),
    city: text(customer, "city"),
    state: text(customer, "state"),
    zip: text(customer, "zip"),
    rep_first_name: text(rep, "firstName"),
    rep_middle_name: text(rep, "middleName"),
    rep_last_name: text(rep, "lastName"),
    rep_address: text(rep, "address"),
    rep_city: text(rep, "city"),
    rep_state: text(rep, "state"),
    rep_zip: text(rep, "zip"),
    rep_phone: text(rep, "phone"),
    applicant_first_name: text(applicant, "firstName"),
    applicant_middle_name: text(applicant, "middleName"),
    applicant_last_name: text(applicant, "lastName"),
    accounts: JSON.stringify(alleged),
    remarks: text(accounts, "remarks"),
  };
}
