import { feedLayout, fileOf } from "./layouts.js";

export const MATCH = "example-benefit-match";

export const person = (number, changes = {}) => ({
  ssn: String(900_110_000 + number),
  lastName: `NAME${number}`,
  birthDate: "19500101",
  zip: "05401",
  paymentStatus: "C01",
  ...{ gross: 100_000, net: 81_500, premium: 18_500, recoupment: 0 },
  ...changes,
});

export const matchFile = (people, fileDate = "20260301") =>
  fileOf(feedLayout(MATCH), [{ record: "header", fileDate }, ...people]);
