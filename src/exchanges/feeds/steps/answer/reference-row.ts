import type { TableRow, TableSpec } from "../../../../records/table/table.js";
import type { AnswerSettings } from "./settings.js";
import type { Identity, Person } from "./person.js";
import { BadCell, CellReader, missing } from "./reference-cells.js";
import type { Title2Data } from "./title2-data.js";

const REQUIRED = ["ssn", "lastName", "firstName", "birthDate"] as const;
const OPTIONAL = [
  ...(["deathDate", "publicFigure", "otherSsns", "title2Status", "title16Status"] as const),
  ...(["benefitsOnly", "benefitLastName", "benefitFirstName", "benefitBirthDate"] as const),
];

type Cells = Record<(typeof REQUIRED | typeof OPTIONAL)[number], string>;

/** Turns a row of the reference file into a person, or throws a `BadCell`. */
export class ReferenceRows {
  readonly columns: TableSpec<string>;
  private readonly cells: CellReader;

  constructor(
    private readonly title2: Title2Data,
    private readonly settings: AnswerSettings,
  ) {
    this.columns = { required: REQUIRED, optional: [...OPTIONAL, ...title2.columns] };
    this.cells = new CellReader(settings.dates);
  }

  read({ values, given, readError }: TableRow<string>): [ssn: string, Person] {
    if (readError) throw new BadCell(readError);
    const broken = given.find((column) => /[^\P{Cc}\t]/u.test(values[column] ?? ""));
    if (broken) throw new BadCell(`${broken} holds a line break or another control character. Take it out.`);
    const ssn = this.cells.ssn("ssn", values.ssn ?? "");
    const person = this.personOf(values as Cells);
    const title2Values = this.title2.valuesOf(values, given, this.cells);
    if (title2Values) person.title2Status ??= "Y";
    checkAgreement(person, title2Values !== undefined);
    if (title2Values && this.settings.offset) person.title2Data = this.title2.write(title2Values, ssn, person);
    return [ssn, person];
  }

  private personOf(row: Cells): Person {
    const { cells } = this;
    const [lastName, firstName] = [cells.name("lastName", row.lastName), cells.name("firstName", row.firstName)];
    const birthDate = cells.date("birthDate", row.birthDate);
    if (!birthDate) throw missing("birthDate");
    return {
      lastName,
      firstName,
      birthDate,
      deathDate: cells.date("deathDate", row.deathDate),
      benefitIdentity: this.benefitIdentityOf(row, { lastName, firstName, birthDate }),
      benefitsOnly: cells.flag("benefitsOnly", row.benefitsOnly),
      publicFigure: cells.flag("publicFigure", row.publicFigure),
      otherSsns: cells.ssns("otherSsns", row.otherSsns),
      title2Status: cells.status("title2Status", row.title2Status),
      title16Status: cells.status("title16Status", row.title16Status),
    };
  }

  private benefitIdentityOf(row: Cells, own: Identity): Identity | undefined {
    if (row.benefitLastName + row.benefitFirstName + row.benefitBirthDate === "") return undefined;
    return {
      lastName: this.cells.name("benefitLastName", row.benefitLastName || own.lastName),
      firstName: this.cells.name("benefitFirstName", row.benefitFirstName || own.firstName),
      birthDate: this.cells.date("benefitBirthDate", row.benefitBirthDate) ?? own.birthDate,
    };
  }
}

function checkAgreement(person: Person, hasTitle2Data: boolean): void {
  const { birthDate, deathDate, title2Status, title16Status } = person;
  if (deathDate && deathDate < birthDate) throw new BadCell("deathDate is before birthDate. Correct one of them.");
  if (hasTitle2Data && title2Status !== "Y")
    throw new BadCell("title2Status is not Y, but the row has Title II data. Use Y, or leave the data out.");
  if ((person.benefitsOnly ?? person.benefitIdentity) && title2Status !== "Y" && title16Status !== "Y")
    throw new BadCell("The row describes a benefit record. Put Y in title2Status or title16Status.");
}
