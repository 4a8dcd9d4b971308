/** 82600 gives "826.00". */
export function decimalDollars(cents: number): string {
  const digits = String(Math.abs(cents)).padStart(3, "0");
  return `${cents < 0 ? "-" : ""}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

/** 182600 gives "$1,826.00". */
export function dollars(cents: number): string {
  return decimalDollars(cents).replace(/\d+/, (whole) => `$${whole.replace(/\B(?=(\d{3})+$)/g, ",")}`);
}
