import { basename } from "node:path/posix";
import { storeSenderKey } from "../../config/sender-keys.js";
import type { Commit, Output } from "../../contract/commit.js";
import { ANY_FILE, type Arrival, type ReadContext } from "../../contract/exchange.js";
import { nextSequenceNumber } from "../../store/counters.js";
import { contentPartsOf } from "../../store/files.js";
import type { Bytes, Source } from "../../system/bytes.js";
import { groupBy } from "../../system/collections.js";
import { counted } from "../../system/text.js";
import { hasSequence } from "./name-template.js";
import { placeOf, standardName, type Naming } from "./output-names.js";
import { receiverNamed } from "./receivers.js";
import type { Route } from "./routes.js";
import { findSavedState, packed, replaceSavedState } from "./saved-state.js";
import { inSeries, noteSeries } from "./series.js";
import type { StepOutput } from "./steps/step.js";

interface Staged {
  partner: Output["partner"];
  /** Absent where the arrival itself is passed on. */
  made?: { name: string; format: string; records: number; source: Source; isReply: boolean };
}

/** A file's outputs and saved state. They are built in temporary files, so the transaction only has to copy them. */
export class Staging {
  private readonly outputs: Staged[] = [];
  private readonly savedStates = new Map<string, Source>();

  constructor(
    private readonly arrival: Arrival,
    private readonly context: ReadContext,
    private readonly route: Route,
    readonly series: string,
  ) {}

  async write({ name, format, content, records = 0, to }: StepOutput): Promise<void> {
    const { deliverTo } = this.route;
    const sender = [this.arrival.partner.id];
    const ids = to === "sender" ? sender : to ? [to.partner] : deliverTo.length > 0 ? deliverTo : sender;
    const partners = await this.receivers(ids);
    const source = await this.context.stage(content);
    const count = typeof records === "number" ? records : records();
    const made = { name, format, source, records: count, isReply: to === "sender" };
    this.outputs.push(...partners.map((partner) => ({ partner, made })));
  }

  /** The vault holds the file once, however many receive it. */
  async passOn(): Promise<void> {
    this.outputs.push(...(await this.receivers(this.route.deliverTo)).map((partner) => ({ partner })));
  }

  findState(name: string): ReturnType<typeof findSavedState> {
    const { db, keyring } = this.context;
    return findSavedState(db, keyring, { partner: this.arrival.partner.id, name: inSeries(name, this.series) });
  }

  async saveState(name: string, content: Bytes): Promise<void> {
    this.savedStates.set(inSeries(name, this.series), await this.context.stage(packed(content)));
  }

  /** For a preview. */
  get effects(): string[] {
    return [...groupBy(this.outputs, ({ partner }) => partner.id)].map(
      ([id, outputs]) => `Sends ${counted(outputs.length, "file")} to ${id}`,
    );
  }

  async apply(commit: Commit, plaintext: Source): Promise<void> {
    const { arrival, route } = this;
    const naming = await this.naming(commit, plaintext);
    for (const output of this.outputs) await this.deliver(commit, output, naming);
    for (const [name, source] of this.savedStates)
      await replaceSavedState(commit.db, commit.keyring, { partner: arrival.partner.id, name }, source.read());
    await noteSeries(commit, arrival, route, this.series);
  }

  private async deliver(commit: Commit, { partner, made }: Staged, naming: Naming): Promise<void> {
    const { arrival, route } = this;
    const place = made?.isReply
      ? { name: standardName(naming, partner.id, made.name) }
      : { ...placeOf(route, naming, partner.id, made?.name), zip: route.zip, neverReplace: !made || !!route.name };
    const output = { partner, folder: "outbound", ...place };
    if (made) {
      await commit.send({ ...output, format: made.format, records: made.records, content: made.source.read() });
      return;
    }
    const [part] = await contentPartsOf(commit.db, arrival.id);
    if (!part) throw new Error(`The vault lists nothing for ${arrival.id}.`);
    await storeSenderKey(commit, arrival.partner);
    await commit.forward({ ...output, format: ANY_FILE }, { part, sender: arrival.partner.id });
  }

  /** A number is taken in the transaction, and only if a name shows it, so the receiver sees no gap. */
  private async naming({ db, config }: Commit, plaintext: Source): Promise<Naming> {
    const { partner, id, name, receivedAt } = this.arrival;
    const { layout = ANY_FILE, name: template = "" } = this.route;
    const isNumbered = hasSequence(template) && this.outputs.some(({ made }) => !made?.isReply);
    const counter = inSeries(`feed-sequence/${partner.id}/${layout}`, this.series);
    return {
      ...{ id, sender: partner.id, sentName: name, name: basename(plaintext.name) },
      at: receivedAt.setZone(config.timeZone),
      sequence: isNumbered ? await nextSequenceNumber(db, counter) : undefined,
    };
  }

  private receivers(ids: string[]): Promise<Output["partner"][]> {
    return Promise.all(ids.map((id) => receiverNamed(id, this.context)));
  }
}
