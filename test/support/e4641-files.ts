import { encryptAesCrypt, decryptAesCrypt } from "../../dist/crypto/aes-crypt.js";
import { readAll } from "../../dist/system/bytes.js";
import { tempFile } from "./programs.js";

export const PASSWORD = "correct horse battery staple";

export const AGENCY = { id: "ssa", exchange: "e4641", role: "agency" };
export const aesBank = (id = "first-bank") => ({
  id,
  exchange: "e4641",
  aesKey: { file: tempFile("aes.key", PASSWORD) },
});
export const encrypted = (plaintext, password = PASSWORD) =>
  readAll(encryptAesCrypt([Buffer.from(plaintext)], password, 2));
export const decrypted = async (ciphertext) => (await readAll(decryptAesCrypt([ciphertext], PASSWORD))).toString();

export const REQUEST = {
  institution: "first-bank",
  request_id: "1",
  start: "202501",
  end: "202512",
  ssn: "900440001",
  first_name: "Mae",
  last_name: "Lindqvist",
  address: "9 Birch Ct",
  city: "Newark",
  state: "NJ",
  zip: "07102",
};

export function requestsCsv(rows) {
  const full = rows.map((row) => ({ ...REQUEST, ...row }));
  const names = [...new Set(full.flatMap(Object.keys))];
  const cell = (value = "") => (/[",\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value);
  return [names, ...full.map((row) => names.map((name) => cell(row[name])))]
    .map((cells) => `${cells.join(",")}\n`)
    .join("");
}

export function accountXml({
  attributes = "",
  number = "55501234",
  type = '<accountType code="CHECKING"/>',
  last = "Lindqvist",
  first = "Mae",
  balances = ['date="202506" balance="10.50" interest="0.00"'],
} = {}) {
  return `<account ${attributes}><accountNumber>${number}</accountNumber>${type}
<owners><owner><last>${last}</last><first>${first}</first></owner></owners>
<balances>${balances.map((balance) => `<balance ${balance}/>`).join("")}</balances></account>`;
}

export function responseXml(
  id,
  { type = '<responseType response="Y"/>', accounts = [], count = accounts.length, remarks = undefined } = {},
) {
  const tail = remarks === undefined ? "" : `<remarks>${remarks}</remarks>`;
  return `<response requestId="${id}">${type}<accounts count="${count}">${accounts.join("")}</accounts>${tail}</response>`;
}

/** The first response is on line 3. */
export function responseFile(responses, { count = responses.length, encoding = "UTF-8" } = {}) {
  return `<?xml version="1.0" encoding="${encoding}"?>
<AVSResponses effectiveDate="20260302090000" count="${count}">
${responses.join("\n")}
</AVSResponses>
`;
}
