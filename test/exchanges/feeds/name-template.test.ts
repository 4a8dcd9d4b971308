import { DateTime } from "luxon";
import { expect, it } from "vitest";
import { fillName, folderTemplate, nameTemplate } from "../../../dist/exchanges/feeds/name-template.js";

const values = { sender: "acme", id: "f00d", at: DateTime.utc(2026, 3, 2, 9, 5, 7), sequence: 12 };

it.each([
  ["{stem}_{date}_{sequence}{ext}", "claim.v2.pdf", "claim.v2_20260302_000012.pdf"],
  ["{sender}-{date:yy.ooo}-{time}-{sequence:1}-{id}", "a", "acme-26.061-090507-12-f00d"],
  ["{stem}_{date:yyyy-MM}{ext}", "wages.csv.gz", "wages_2026-03.csv.gz"],
  ["{stem}.dat{ext}", "README", "README.dat"],
  ["{name}", "{date}$&.txt", "{date}$&.txt"],
  ["{name}", "..\\..\\a\nb\u202e.pdf", "_.._.._a_b_.pdf"],
  ["{ext}", "a.pdf", "_.pdf"],
  ["{ext}", "a", "_"],
  ["{stem}_{sequence}{ext}", `${"é".repeat(120)}.pdf`, `${"é".repeat(94)}_000012.pdf`],
])("fills %s for the file %j", (template, name, expected) => {
  expect(fillName(nameTemplate.parse(template), { ...values, name })).toBe(expected);
});

it.each([
  ["name", "{nmae}", "use name, stem, ext, date, time, sequence, sender or id"],
  ["name", "{name", "Between braces"],
  ["name", "in/{name}", "Use the setting folder"],
  ["name", "{date:YYYYMMDD}", "{date:yyyy-MM-dd}"],
  ["name", "{sequence:0}", "from 1 to 9"],
  ["name", "{stem:3}", "takes no format"],
  ["name", ".{name}", "begin with a dot"],
  ["folder", "../other", "begins with a dot"],
  ["folder", "/etc", "no slash at its start"],
  ["folder", "in/{stem}", "use date or sender"],
])("refuses the %s %s", (setting, template, advice) => {
  const schema = setting === "name" ? nameTemplate : folderTemplate;
  expect(schema.safeParse(template).error.issues[0].message).toContain(advice);
});
