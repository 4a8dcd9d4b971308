import type { Commit } from "../../../contract/commit.js";
import { isAmong } from "../../../store/bulk.js";
import { type Pan } from "../books/pans.js";
import { isPan } from "../books/luhn.js";
import { tablesOf } from "../books/tables.js";
import { EVENT_ID, isAbsent, type AccountField, type AccountRow } from "./account-rules.js";
import type { Rejection } from "./kind.js";

const REJECTIONS = {
  noEvent: {
    code: "ADT031",
    field: "eventId",
    which: "is not a disaster event",
    fix: "Use the id that the processor has loaded.",
  },
  inactive: {
    code: "ADT032",
    field: "eventId",
    which: "is no longer active",
    fix: "Ask the processor to open it again.",
  },
  issued: { code: "ADT033", field: "pan", which: "has been issued already", fix: "Hand out another card." },
  notInStock: {
    code: "ADT034",
    field: "pan",
    which: "is not in the disaster card stock",
    fix: "Ask the processor to load it.",
  },
} satisfies Record<string, Rejection<AccountField>>;

/** The events and the cards that a batch of disaster set-ups names. */
export class Disasters {
  private activeByEvent = new Map<string, boolean>();
  private inStock = new Set<string>();
  private issued = new Set<string>();

  constructor(
    private readonly commit: Commit,
    private readonly client: string,
  ) {}

  async load(rows: AccountRow[]): Promise<void> {
    if (rows.length === 0) return;
    const db = tablesOf(this.commit.db);
    const named = isAmong(
      "pan_hash",
      rows.map((row) => this.commit.keyring.lookupHash(row.pan)),
    );
    const events = await db.selectFrom("ebt_events").selectAll().where("client", "=", this.client).execute();
    const stock = await db
      .selectFrom("ebt_card_stock")
      .select("pan_hash")
      .where("client", "=", this.client)
      .where(named)
      .execute();
    const cards = await db.selectFrom("ebt_cards").select("pan_hash").where(named).execute();
    this.activeByEvent = new Map(events.map(({ event_id, active }) => [event_id, active === 1]));
    this.inStock = new Set(stock.map(({ pan_hash }) => pan_hash));
    this.issued = new Set(cards.map(({ pan_hash }) => pan_hash));
  }

  rejections({ eventId, pan }: AccountRow): Rejection<AccountField>[] {
    const rejections: Rejection<AccountField>[] = [];
    const active = this.activeByEvent.get(eventId);
    if (EVENT_ID.test(eventId) && !isAbsent(eventId) && !active)
      rejections.push(active === false ? REJECTIONS.inactive : REJECTIONS.noEvent);
    if (isAbsent(pan) || !isPan(pan)) return rejections;
    const hash = this.commit.keyring.lookupHash(pan);
    if (this.issued.has(hash)) rejections.push(REJECTIONS.issued);
    else if (!this.inStock.has(hash)) rejections.push(REJECTIONS.notInStock);
    return rejections;
  }

  handOut(number: string): Pan {
    const hash = this.commit.keyring.lookupHash(number);
    this.issued.add(hash);
    return { number, hash };
  }
}
