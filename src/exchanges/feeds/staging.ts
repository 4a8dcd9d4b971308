import { readdir } from "node:fs/promises";
import type { Commit, Output } from "../../contract/commit.js";
import { SitePaths } from "../../config/paths.js";
import type { Bytes, Source } from "../../system/bytes.js";
import { groupBy } from "../../system/collections.js";
import { stemOf } from "../acknowledgement.js";
import type { Arrival, ReadContext } from "../../contract/exchange.js";
import { counted } from "../../system/text.js";
import { packed, replaceSavedState } from "./saved-state.js";
import { receiverNamed, settingsOf } from "./settings.js";
import type { StepOutput } from "./steps/step.js";

/** A file's outputs and saved state. They are built in temporary files, so the transaction only has to copy them. */
export class Staging {
  private readonly outputs: (Omit<Output, "content"> & { source: Source })[] = [];
  private readonly savedStates = new Map<string, Source>();

  constructor(
    private readonly arrival: Arrival,
    private readonly context: ReadContext,
  ) {}

  async write({ name, format, content, records = 0, to }: StepOutput): Promise<void> {
    const { arrival, context } = this;
    const partner = await this.receiverOf(to);
    const source = await context.stage(content);
    this.outputs.push({
      ...{ partner, source, format, folder: "outbound" },
      name: `${partner === arrival.partner ? "" : `${arrival.partner.id}.`}${stemOf(arrival)}.${name}`,
      records: typeof records === "number" ? records : records(),
    });
  }

  async saveState(name: string, content: Bytes): Promise<void> {
    this.savedStates.set(name, await this.context.stage(packed(content)));
  }

  /** For a preview. */
  get effects(): string[] {
    return [...groupBy(this.outputs, ({ partner }) => partner.id)].map(
      ([id, outputs]) => `Sends ${counted(outputs.length, "file")} to ${id}`,
    );
  }

  async apply(commit: Commit): Promise<void> {
    for (const { source, ...output } of this.outputs) await commit.send({ ...output, content: source.read() });
    for (const [name, source] of this.savedStates)
      await replaceSavedState(commit.db, commit.keyring, { partner: this.arrival.partner.id, name }, source.read());
  }

  private async receiverOf(to: StepOutput["to"]): Promise<Output["partner"]> {
    const sender = this.arrival.partner;
    const id = to === "sender" ? undefined : (to?.partner ?? settingsOf(sender).deliverTo);
    if (id === undefined || id === sender.id) return sender;
    // A removed receiver's output waits in the outbox, so it does not block the sender or other receivers.
    if (await this.hasLeft(id)) return { id, exchange: sender.exchange };
    return receiverNamed(this.context.config, id);
  }

  /** False for an id that was never a partner's, which may be a typing mistake. */
  private async hasLeft(id: string): Promise<boolean> {
    const { config, db, siteFolder } = this.context;
    if (config.partners.has(id)) return false;
    const mailboxes = await readdir(new SitePaths(siteFolder).mailboxes);
    const file = await db.selectFrom("files").select("id").where("partner", "=", id).limit(1).executeTakeFirst();
    return mailboxes.includes(id) || file !== undefined;
  }
}
