import { fileProblemKey } from "../contract/file-problems.js";
import type { NewProblem } from "../contract/problems.js";
import type { FileRow } from "../store/tables.js";
import { printable } from "../system/text.js";

export function failedOutput({ id, name, partner }: FileRow, cause: string): NewProblem {
  return {
    key: fileProblemKey(id),
    kind: "failed",
    severity: "error",
    partner,
    fileId: id,
    summary: `${printable(name)} cannot be passed on to ${partner}, and is marked failed`,
    cause,
    nextStep: `Restore the key, and then run: batchdock resend ${id}`,
  };
}

export function unconfirmedPush({ id, name, partner }: Pick<FileRow, "id" | "name" | "partner">): NewProblem {
  return {
    key: fileProblemKey(id),
    kind: "unconfirmed",
    severity: "warning",
    partner,
    fileId: id,
    subject: `a push to ${partner} could not be confirmed`,
    summary: `${printable(name)} was pushed to ${partner}, and it is not known whether it arrived`,
    cause: `The server of ${partner} did not confirm that it has the file under that name. They have most likely taken it, perhaps under its temporary name, so it was not sent again.`,
    nextStep: `Ask them to confirm it. If they have it, run: batchdock dismiss ${id}\nIf they lack it, run: batchdock resend ${id}`,
  };
}

export function unconfirmedMarker(arrival: FileRow, name: string): NewProblem {
  return {
    ...unconfirmedPush({ ...arrival, name }),
    key: `marker/${arrival.id}`,
    nextStep: `Ask them to confirm it, and then sign this off. It is an empty marker, which says that ${printable(arrival.name)} has been dealt with.`,
  };
}
