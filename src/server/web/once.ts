// A request that changes something may come twice: from a double click, a reload, or a program that got no answer. The
// first does the work and stores its answer. A repeat waits for that answer, on any node, and gets it too.
import { KeyedQueue } from "../../system/keyed-queue.js";
import type { WebContext } from "./request-context.js";

const running = new KeyedQueue();

interface Request {
  /** The same for each repeat, and not to be guessed by anyone else. */
  id: string;
  /** Requests of one group take turns across nodes. Each group has a row in `leases`, so there must be few. */
  group: string;
}

/**
 * If `work` throws, nothing is stored, and a repeat runs it again. So does a repeat after a crash, so `work` passes the
 * id on to whatever is not safe to repeat.
 */
export function once<Answer>(web: WebContext, { id, group }: Request, work: () => Promise<Answer>): Promise<Answer> {
  const decide = async (): Promise<Answer> => {
    const earlier = await storedAnswer<Answer>(web, id);
    if (earlier !== undefined) return earlier;
    const answer = await work();
    await web.store.write({ answer: { id, at: new Date().toISOString(), answer: JSON.stringify(answer) } });
    return answer;
  };
  return running.run(id, () => web.hub.withLease(`requests/${group}`, decide) as Promise<Answer>);
}

export async function storedAnswer<Answer>({ store }: WebContext, id: string): Promise<Answer | undefined> {
  const row =
    store.waiting().find(({ answer }) => answer?.id === id)?.answer ??
    (await store.db.selectFrom("web_answers").select("answer").where("id", "=", id).executeTakeFirst());
  return row && (JSON.parse(row.answer) as Answer);
}
