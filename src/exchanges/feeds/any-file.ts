import { ANY_FILE, type Format } from "../../contract/exchange.js";
import { perRecordOutcome } from "../../records/findings.js";

export const anyFile: Format = {
  name: ANY_FILE,
  title: "Any file, delivered unchanged",
  recognises: () => true,
  check: () => Promise.resolve({ ...perRecordOutcome(ANY_FILE, 0, 0), findings: [] }),
};
