// Builds EBT records from the specification's tables, without the layout engine that is under test.

const text = (value, width) => String(value).padEnd(width);
const number = (value, width) => (typeof value === "number" ? String(value).padStart(width, "0") : text(value, width));

export const STATE = { id: "mdhs", exchange: "ebt" };

export function account(fields = {}) {
  const f = {
    type: "DT",
    action: "01",
    caseNumber: "200000001",
    indicator: "01",
    access: "01",
    ssn: "900330001",
    first: "RUTH",
    middle: "",
    last: "OKAFOR",
    address1: "5 BAYOU RD",
    address2: "",
    city: "BILOXI",
    state: "MS",
    zip: "395300000",
    county: "000024",
    born: "19750630",
    worker: "000301",
    card: "1",
    language: "ENU",
    household: 0,
    event: 0,
    pan: 0,
    ...fields,
  };
  const cells = [
    [f.type, 2],
    [f.action, 2],
    [f.caseNumber, 12],
    [f.indicator, 2],
    [f.access, 2],
    [f.ssn, 9],
    [f.first, 15],
    [f.middle, 1],
    [f.last, 20],
    [f.address1, 40],
    [f.address2, 40],
    [f.city, 19],
    [f.state, 3],
    [f.zip, 9],
    [f.county, 6],
    [f.born, 8],
    [f.worker, 12],
    [f.card, 1],
    [f.language, 3],
    ["500500", 6],
    ["01", 2],
    [f.household, 2],
    [f.event, 7],
    [f.pan, 16],
    ["", 60],
  ];
  return cells.map(([value, width]) => number(value, width)).join("");
}

export function benefit(fields = {}) {
  const f = {
    type: "DT",
    action: "01",
    caseNumber: "200000001",
    benefitType: "FS",
    cents: 10_000,
    document: "DOC000001",
    available: "20260301",
    month: "202603",
    county: "000024",
    ...fields,
  };
  const cells = [
    [f.type, 2],
    [f.action, 2],
    [f.caseNumber, 12],
    [f.benefitType, 4],
    [f.cents, 7],
    [f.document, 9],
    [f.available, 8],
    [f.month, 6],
    [f.county, 6],
    ["", 50],
  ];
  return cells.map(([value, width]) => number(value, width)).join("");
}

export const cancel = (fields) => benefit({ action: "02", ...fields });
export const repayment = (fields) => benefit({ action: "03", document: "REPAY", county: "333333", ...fields });

let lastSequence = 0;

function header(type, width, batchId, fields) {
  const f = { client: "4333", batchId, date: "20260302", time: "060000", sequence: ++lastSequence, ...fields };
  return text(type + f.client + text(f.batchId, 6) + text(f.date, 8) + text(f.time, 6) + number(f.sequence, 6), width);
}

const withAction = (details, action) => details.filter((detail) => detail.slice(2, 4) === action);

export function accountLines(details, { header: head = {}, trailer = {} } = {}) {
  const count = (action) => withAction(details, action).length;
  const t = {
    type: "TA",
    batchId: head.batchId ?? "MSDLYA",
    total: details.length,
    setUps: count("01"),
    updates: count("02"),
    access: count("03"),
    deactivates: count("04"),
    ...trailer,
  };
  const counts = [t.total, t.setUps, t.updates, t.access, t.deactivates].map((value) => number(value, 9));
  return [header("HA", 299, "MSDLYA", head), ...details, text(t.type + text(t.batchId, 6) + counts.join(""), 299)];
}

export function benefitLines(details, { header: head = {}, trailer = {} } = {}) {
  const count = (action) => withAction(details, action).length;
  const sum = (action) =>
    withAction(details, action).reduce(
      (total, detail) => total + (/^\d{7}$/.test(detail.slice(20, 27)) ? Number(detail.slice(20, 27)) : 0),
      0,
    );
  const t = {
    type: "TB",
    batchId: head.batchId ?? "MSDLYF",
    total: details.length,
    adds: count("01"),
    cancels: count("02"),
    added: sum("01"),
    cancelled: sum("02"),
    repayments: count("03"),
    repaid: sum("03"),
    ...trailer,
  };
  const cells = [
    [t.total, 9],
    [t.adds, 9],
    [t.cancels, 9],
    [t.added, 10],
    [t.cancelled, 10],
    [t.repayments, 9],
    [t.repaid, 10],
  ];
  const totals = cells.map(([value, width]) => number(value, width)).join("");
  return [header("HB", 106, "MSDLYF", head), ...details, text(t.type + text(t.batchId, 6) + totals, 106)];
}

export const accountFile = (details, options) => `${accountLines(details, options).join("\n")}\n`;
export const benefitFile = (details, options) => `${benefitLines(details, options).join("\n")}\n`;

export const linesOf = (output) => output.text.split("\n").slice(0, -1);

/** The codes of a return file's ER records. */
export const returnedCodes = (output) =>
  linesOf(output)
    .filter((line) => line.startsWith("ER"))
    .map((line) => line.slice(-6));

/** Positions count from 1, as in the specification. */
export const cut = (line, first, last) => line.slice(first - 1, last);
