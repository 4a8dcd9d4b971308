// A file's first errors, as a mail may give them. A mail is not encrypted, so it quotes no value from the file.
import { masked } from "../records/findings.js";
import type { Db, FindingsTable } from "../store/tables.js";
import { plural, printable } from "../system/text.js";

const SHOWN = 3;
const MAX_LENGTH = 400;

/**
 * One line for each of the first errors, and one that counts the others. It runs once the file's findings are counted.
 * With `codesOnly`, a finding about a line of the file is given without its message.
 */
export async function firstFindings(db: Db, fileId: string, codesOnly = false, personal?: RegExp): Promise<string[]> {
  const errors = await db
    .selectFrom("findings")
    .selectAll()
    .where((eb) => eb.and({ file_id: fileId, severity: "error" }))
    .orderBy("position")
    .limit(SHOWN)
    .execute();
  const counts = db.selectFrom("finding_counts").select("count").where("file_id", "=", fileId);
  const all = (await counts.where("severity", "=", "error").execute()).reduce((sum, { count }) => sum + count, 0);
  const lines = errors.map(({ message, ...finding }) =>
    describe({ ...finding, message: personal ? message.replace(personal, "…") : message }, codesOnly),
  );
  return all > errors.length ? [...lines, `And ${plural(all - errors.length, "more error")}.`] : lines;
}

function describe({ code, line, field, message }: FindingsTable, codesOnly: boolean): string {
  const place = [line !== null && `line ${line}`, field].filter(Boolean).join(", ");
  const title = place ? `${code} (${place})` : code;
  return printable(codesOnly && place ? title : `${title}: ${withoutValues(message).slice(0, MAX_LENGTH)}`);
}

/** A value may itself hold a quote, so all between the first and the last goes. */
function withoutValues(message: string): string {
  const [first, last] = [message.indexOf('"'), message.lastIndexOf('"')];
  return masked(first < last ? `${message.slice(0, first)}"…"${message.slice(last + 1)}` : message);
}
