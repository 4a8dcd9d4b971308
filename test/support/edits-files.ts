// Builds EDITS records from the specification's layout, without the layout engine that is under test.

export const SUBMITTER = { id: "clinic", exchange: "edits", submitterId: "0420" };

/** A little-endian TIFF with one pixel on each page. */
export function tiff(pages = 1) {
  const tags = Object.entries({ 256: 1, 257: 1, 258: 1, 259: 1, 262: 0, 273: 8, 278: 1, 279: 1 });
  const directoryBytes = 2 + tags.length * 12 + 4;
  const directories = Array.from({ length: pages }, (_, page) => [
    tags.length,
    ...tags.flatMap(([tag, value]) => [Number(tag), 3, 1, 0, value, 0]),
    page + 1 < pages ? 10 + (page + 1) * directoryBytes : 0,
    0,
  ]);
  return Buffer.from(Uint16Array.from([0x4949, 42, 10, 0, 0, ...directories.flat()]).buffer);
}

const repeat = (groups, times, width) =>
  Array.from({ length: times }, (_, index) => groups[index] ?? Array(width).fill("")).flat();

export function application(fields = {}) {
  const f = {
    images: "001",
    adults: "01",
    children: "00",
    caseNumber: "00000000001Z",
    date: "02232026",
    name: "WEBB LENA",
    type: "MAIL",
    priority: "N",
    location: "2",
    residence: ["310", "ELM AVE", "2C", "QUEENS", "NY", "11368", "7185550100"],
    mailing: ["", "", "", "", "", ""],
    earned: [],
    unearned: [],
    resources: [],
    shelter: ["01", "090000"],
    childCare: [],
    languages: ["E", "E", "E"],
    insurance: [],
    ...fields,
  };
  return [
    "R",
    f.images,
    f.adults,
    f.children,
    f.caseNumber,
    f.date,
    f.name,
    f.type,
    f.priority,
    f.location,
    ...f.residence,
    ...f.mailing,
    ...repeat(f.earned, 2, 4),
    ...repeat(f.unearned, 6, 4),
    ...repeat(f.resources, 6, 3),
    ...f.shelter,
    ...repeat(f.childCare, 3, 2),
    ...f.languages,
    ...repeat(f.insurance, 2, 7),
    "",
  ].join(",");
}

export function member(fields = {}) {
  const f = {
    line: "01",
    onCase: "Y",
    first: "LENA",
    middle: "",
    last: "WEBB",
    born: "04171968",
    sex: "F",
    ssn: "900660001",
    pregnant: "N",
    removed: "N",
    reason: "",
    ...fields,
  };
  return [
    "M",
    f.line,
    f.onCase,
    f.first,
    f.middle,
    f.last,
    f.born,
    f.sex,
    f.ssn,
    f.pregnant,
    f.removed,
    f.reason,
    "",
  ].join(",");
}

export function image(name, fields = {}) {
  const f = { sequence: "0001", pages: "1", category: "13", type: "5473", ...fields };
  return ["I", name, f.sequence, f.pages, f.category, f.type].join(",");
}

export function batchFile(
  records,
  { count = records.filter((record) => record.startsWith("R,")).length, submitter = "0420" } = {},
) {
  return [`H,${submitter},${String(count).padStart(8, "0")},03022026,0900`, ...records, "T,03022026"]
    .map((line) => `${line}\r\n`)
    .join("");
}

let lastNumber = 0;

/** A number that no other batch, file or case of the test run has, as four digits. */
export const nextNumber = () => String(++lastNumber).padStart(4, "0");

/** One whole case with one image. Returns its records, and the image as a file. */
export function renewal(fields = {}, members = [member()]) {
  const number = nextNumber();
  const [caseNumber, imageName] = [fields.caseNumber ?? `0000000${number}A`, `0420CASE00${number}0001`];
  const records = [
    application({ adults: String(members.length), ...fields, caseNumber }),
    ...members,
    image(imageName),
  ];
  return { caseNumber, imageName, records, files: { [`${imageName}.TIF`]: tiff() } };
}

/** The files of a batch folder with one batch file. */
export function batchOf(renewals, options = {}) {
  const { name = `042003022026${nextNumber()}.txt`, ...header } = options;
  return Object.assign(
    {
      [name]: batchFile(
        renewals.flatMap(({ records }) => records),
        header,
      ),
    },
    ...renewals.map(({ files }) => files),
  );
}

export function sendBatch(site, files, folder = `03022026${nextNumber()}`, partner = "clinic") {
  for (const [name, content] of Object.entries(files)) site.put(partner, `Input_To_HRA/${folder}/${name}`, content);
  return site.send(partner, `Input_To_HRA/${folder}.EOB`, "");
}
