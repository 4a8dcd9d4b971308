import { findReversal, type ReversalJson } from "../../../store/reversals.js";
import type { FileRow } from "../../../store/tables.js";
import { requireRole, type RequestContext } from "../request-context.js";
import { visibleFile } from "./files.js";

/** Another partner's file is not found, before the role is looked at. */
export async function fileToReverse(context: RequestContext, id: string): Promise<FileRow> {
  const file = await visibleFile(context, id);
  requireRole(context, ["operator"]);
  return file;
}

/** The reversal that was made, or else a preview. */
export async function reversalOf({ db, web }: RequestContext, file: FileRow): Promise<ReversalJson> {
  return (await findReversal(db, file)) ?? web.hub.workers.run("previewReversal", { fileId: file.id });
}
