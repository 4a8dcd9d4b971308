import type { Push } from "../config/schema.js";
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

export function unconfirmedPush(
  { id, name, partner }: Pick<FileRow, "id" | "name" | "partner">,
  push?: Push,
): NewProblem {
  const where = push?.rename === false ? "" : ", perhaps under its temporary name";
  const marker = push?.marker
    ? ` Its marker, ${printable(name)}${push.marker}, may be missing, so they may not have processed it.`
    : "";
  return {
    key: fileProblemKey(id),
    kind: "unconfirmed",
    severity: "warning",
    partner,
    fileId: id,
    subject: `a push to ${partner} could not be confirmed`,
    summary: `${printable(name)} was pushed to ${partner}, and it is not known whether it arrived`,
    cause: `The server of ${partner} did not confirm that it has the file under that name. They have most likely taken it${where}, so it was not sent again.${marker}`,
    nextStep: `Ask them to confirm it. If they have it, run: batchdock dismiss ${id}\nIf they lack it, run: batchdock resend ${id}`,
  };
}

/** Opens the partner's mail about an unconfirmed push. */
export function unconfirmedCaveat(name: string, push: Push | undefined): string {
  const doubts = [
    ...(push?.rename === false ? [] : [`its name may end in ${push?.temporarySuffix ?? "a temporary suffix"}`]),
    ...(push?.marker ? [`${name}${push.marker} may be missing`] : []),
  ];
  const ifThere =
    doubts.length > 0 ? `If you have it, ${doubts.join(", and ")}. If you do not` : "If you do not have it";
  return `We could not confirm that ${name} reached your server. ${ifThere}, please tell us.\n\n`;
}

export function unconfirmedMarker(arrival: FileRow, name: string): NewProblem {
  return {
    ...unconfirmedPush({ ...arrival, name }),
    key: `marker/${arrival.id}`,
    nextStep: `Ask them to confirm it, and then sign this off. It is an empty marker, which says that ${printable(arrival.name)} has been dealt with.`,
  };
}
