// Everything that the package exports. docs/library.md describes it.
export { decryptAesCrypt, encryptAesCrypt, type Bytes } from "./aes-crypt.js";
export type { Counts, Severity, Verdict } from "../records/findings.js";
export { Refusal, UserError } from "../system/errors.js";
export type { HubFile, HubOptions, HubPartner, RunningHub } from "./running-hub.js";
export { startHub } from "./start-hub.js";
export { readRecords, writeRecords, type ReadOptions, type RecordRow, type WriteOptions } from "./records.js";
export { validate, type Finding, type ValidateOptions, type Validation } from "./validate.js";
