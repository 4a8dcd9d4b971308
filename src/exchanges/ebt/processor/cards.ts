import { insertRows, isAmong } from "../../../store/bulk.js";
import { Accounts } from "../books/accounts.js";
import { tablesOf, type CardStatus } from "../books/tables.js";
import type { ColumnOf } from "./columns.js";
import { decline, repeated, type ProcessorFile } from "./file.js";
import { checkRow, INVALID, panOf, panRules, requiredRule } from "./values.js";

const STATUSES: CardStatus[] = ["lost", "stolen", "locked", "active"];
const statusOf = (text: string): CardStatus | undefined => STATUSES.find((status) => status === text.toLowerCase());

export const cardStatusFile: ProcessorFile<ColumnOf<"ebt-card-statuses">> = {
  check: (row, context) =>
    checkRow<typeof row>(
      row,
      [
        requiredRule("pan"),
        ...panRules("pan"),
        {
          code: INVALID,
          field: "card_status",
          fails: ({ card_status }) => !statusOf(card_status),
          fix: "Use lost, stolen, locked, or active to unlock.",
        },
      ],
      context,
    ),
  start(commit, { clientNumber }) {
    const accounts = new Accounts(commit, clientNumber);
    const hashOf = ({ pan }: { pan: string }): string => commit.keyring.lookupHash(panOf(pan));
    return {
      load: (rows) => accounts.load([], rows.map(hashOf)),
      post(row) {
        const [card, status] = [accounts.card(hashOf(row)), statusOf(row.card_status)];
        if (!card) return decline("UNKNOWN_CARD", "pan", "The card is not one of this state's.");
        if (card.status === status) return repeated("card_status");
        if (card.status !== "active" && card.status !== "locked")
          return decline("DEAD_CARD", "pan", `The card is ${card.status}, which is final.`);
        accounts.changeCard(card, { status });
        return undefined;
      },
      save: () => accounts.save(),
    };
  },
};

export const cardStockFile: ProcessorFile<ColumnOf<"ebt-card-stock">> = {
  check: (row, context) => checkRow(row, [requiredRule("stock_pan"), ...panRules("stock_pan")], context),
  start(commit, { clientNumber: client }) {
    const db = tablesOf(commit.db);
    const hashOf = ({ stock_pan }: { stock_pan: string }): string => commit.keyring.lookupHash(panOf(stock_pan));
    /** The client that has each number in stock. Null for an issued card that never was in stock. */
    let owners = new Map<string, string | null>();
    let added: string[] = [];
    return {
      async load(rows) {
        const named = isAmong("pan_hash", rows.map(hashOf));
        const cards = await db.selectFrom("ebt_cards").select("pan_hash").where(named).execute();
        const stock = await db.selectFrom("ebt_card_stock").selectAll().where(named).execute();
        owners = new Map([
          ...cards.map((card) => [card.pan_hash, null] as const),
          ...stock.map((card) => [card.pan_hash, card.client] as const),
        ]);
        added = [];
      },
      post(row) {
        const hash = hashOf(row);
        if (owners.get(hash) === client) return repeated("stock_pan");
        if (owners.has(hash)) return decline("CARD_IN_USE", "stock_pan", "The number belongs to another card.");
        owners.set(hash, client);
        added.push(hash);
        return undefined;
      },
      save: () =>
        insertRows(
          db,
          "ebt_card_stock",
          added.map((pan_hash) => ({ pan_hash, client })),
        ),
    };
  },
};
