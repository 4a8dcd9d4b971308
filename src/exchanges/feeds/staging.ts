import type { Partner } from "../../config/schema.js";
import type { Commit, Output } from "../../outbox/commit.js";
import type { Bytes, Source } from "../../system/bytes.js";
import { stemOf } from "../acknowledgement.js";
import type { Arrival, ReadContext } from "../exchange.js";
import { packed, replaceKept } from "./kept.js";
import { receiverNamed, settingsOf } from "./settings.js";
import type { StepOutput } from "./steps/step.js";

/** All that a file leads to. It is made in temporary files, so that the transaction has only to copy it. */
export class Staging {
  private readonly outputs: (Omit<Output, "content"> & { source: Source })[] = [];
  private readonly kept = new Map<string, Source>();

  constructor(
    private readonly arrival: Arrival,
    private readonly context: ReadContext,
  ) {}

  async write({ name, format, content, records = 0, to }: StepOutput): Promise<void> {
    const { arrival, context } = this;
    const partner = this.receiverOf(to);
    const source = await context.stage(content);
    this.outputs.push({
      ...{ partner, source, format, folder: "outbound" },
      name: `${partner === arrival.partner ? "" : `${arrival.partner.id}.`}${stemOf(arrival)}.${name}`,
      records: typeof records === "number" ? records : records(),
    });
  }

  async keep(name: string, content: Bytes): Promise<void> {
    this.kept.set(name, await this.context.stage(packed(content)));
  }

  async apply(commit: Commit): Promise<void> {
    for (const { source, ...output } of this.outputs) await commit.send({ ...output, content: source.read() });
    for (const [name, source] of this.kept)
      await replaceKept(commit.db, commit.keyring, { partner: this.arrival.partner.id, name }, source.read());
  }

  private receiverOf(to: StepOutput["to"]): Partner {
    const sender = this.arrival.partner;
    const id = to === "sender" ? undefined : (to?.partner ?? settingsOf(sender).deliverTo);
    return id === undefined || id === sender.id ? sender : receiverNamed(this.context.config, id);
  }
}
