import type { DateTime } from "luxon";
import type { Layout } from "../../../../records/layout/layout.js";
import type { RecordLayout } from "../../../../records/layout/record-layout.js";
import type { Answer } from "./decide.js";
import type { RequestRow } from "./request.js";

/** The long response is the short one and then its Title II data, so both are written from the short one's layout. */
export class ResponseWriter {
  private readonly records: Record<"response" | "error" | "hubStatus", RecordLayout>;
  private readonly responseDate: string;

  constructor(
    short: Layout,
    private readonly length: number,
    now: DateTime,
  ) {
    this.records = { response: short.mainRecord, error: short.record("error"), hubStatus: short.record("hubStatus") };
    this.responseDate = now.toFormat("MMddyyyy");
  }

  /** The names and birth date are copied from the request, so a response reveals no more than its codes do. */
  write(request: RequestRow, answer: Answer): string {
    const { response, error, hubStatus } = this.records;
    const { requestingState, applid, requestDate, requestTime, pin, ssn } = request;
    if (answer.kind === "hubStatus")
      return hubStatus.write({ requestingState, applid, requestDate, requestTime, status: answer.code });
    if (answer.kind === "error") {
      const [errorCode, errorNumber] = [answer.code.charAt(0), answer.code.slice(1)];
      return error.write({ pin, requestSsn: ssn, errorCode, errorNumber, errorMessage: answer.message });
    }
    const { lastName, middleInitial, firstName, birthDate, sex, stateAgencyCode } = request;
    const title2Data = answer.kind === "verification" ? answer.title2Data : undefined;
    const standard = response.write({
      pin,
      requestSsn: ssn,
      ssn,
      lastName,
      middleInitial,
      firstName,
      birthDate,
      sex,
      stateAgencyCode,
      responseDate: this.responseDate,
      recordType: title2Data === undefined ? "1" : "2",
      ...(answer.kind === "verification" ? answer.verification : { errorCondition: answer.code }),
    });
    return (standard + (title2Data ?? "")).padEnd(this.length);
  }
}
