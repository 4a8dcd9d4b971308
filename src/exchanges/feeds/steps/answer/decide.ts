// Decides a request's answer. The checks follow the real system's order: the hub, SSA's server, then its driver.
import type { AnswerSettings } from "./settings.js";
import type { Person } from "./person.js";
import { invalidFields, type Request, type RequestField } from "./request.js";
import { NOT_ON_FILE, verify, type Verification } from "./verify.js";

type ErrorAnswer = { kind: "error"; code: string; message: string };

export type Answer =
  | { kind: "hubStatus"; code: "1" | "2" | "8" }
  | ErrorAnswer
  | { kind: "errorCondition"; code: "400" | "600" }
  | { kind: "verification"; code: string; verification: Verification; title2Data: string | undefined };

const error = (code: string, message: string): ErrorAnswer => ({ kind: "error", code, message });

/** The messages are spelled as SSA spells them, since states' programs may compare them. */
const FIELD_ERRORS = new Map<string, Answer>([
  ["ssn", error("E440", "NO VALID SSN OR CAN RECEIVED")],
  ["birthDate", error("E888", "INVALID DATE OF BIRTH")],
  ["stateAgencyCode", error("E888", "INVALID STATE CODE")],
  ["lastName", error("E888", "INVALID SIRNAME")],
  ["firstName", error("E888", "INVALID GIVEN NAME")],
  ["sex", { kind: "errorCondition", code: "400" }],
] satisfies [RequestField, Answer][]);

export function decide(request: Request, person: Person | undefined, settings: AnswerSettings): Answer {
  const { row } = request;
  const invalid = invalidFields(request);
  if (row.pin === "" || invalid.some((field) => !FIELD_ERRORS.has(field))) return { kind: "hubStatus", code: "8" };
  if (settings.participants?.includes(row.requestingState) === false) return { kind: "hubStatus", code: "2" };
  if (settings.unavailable) return { kind: "hubStatus", code: "1" };
  if (request.readError) return error("E400", "INVALID COMMAREA LENGTH");
  for (const [field, answer] of FIELD_ERRORS) if (invalid.includes(field)) return answer;
  if (person?.publicFigure) return { kind: "errorCondition", code: "600" };

  const verification = person ? verify(row, person, settings.ignoreSurname) : NOT_ON_FILE;
  const code = verification.verificationCode;
  if (code === "1" && settings.notOnFile === "error") return error("E505", "ERROR RECORD NOT IN FILE");
  const title2Data = verification.title2Status === "Y" ? person?.title2Data : undefined;
  return { kind: "verification", code, verification, title2Data };
}
