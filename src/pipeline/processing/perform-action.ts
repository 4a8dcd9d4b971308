import { Commit } from "../../contract/commit.js";
import { addAuditEntry } from "../../store/audit.js";
import { lockBooks } from "../../store/locks.js";
import { crashPoint } from "../../system/crash-points.js";
import { Refusal, UserError } from "../../system/errors.js";
import { actions } from "./actions.js";
import type { TaskContext } from "./task-context.js";

/** An operator's change to a site. */
export interface ActionRequest {
  /** Chosen by the caller, so that repeating the request after a broken connection does not repeat the change. */
  id: string;
  name: string;
  input: unknown;
  actor: string;
}

/** Runs an action in a worker thread, in one transaction with its entry in the audit trail. */
export async function performAction(context: TaskContext, { id, name, input, actor }: ActionRequest): Promise<string> {
  const { db, site, clock } = context;
  const act = await actions[name]?.();
  if (!act) throw new Error(`There is no action named ${name}.`);
  const done = await db.transaction().execute(async (transaction) => {
    await lockBooks(transaction, []);
    const earlier = await transaction.selectFrom("audit").select("detail").where("id", "=", id).executeTakeFirst();
    if (earlier) return earlier.detail;
    const detail = await act(new Commit(transaction, clock.now(), { id }, site, context), input, actor, context).catch(
      (error: unknown) => {
        throw error instanceof Refusal ? new UserError(error.message) : error;
      },
    );
    await addAuditEntry(transaction, site.keyring, { id, actor, action: name, detail });
    return detail;
  });
  crashPoint("action.done");
  return done;
}
