import { Site } from "../../dist/site/site.js";
import { account, accountFile, benefit, benefitFile, cut, linesOf, STATE } from "./ebt-files.js";
import { TestSite } from "./site.js";

export const PROCESSOR = { id: "cards", exchange: "ebt", role: "processor" };

export const jsonLines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");

/** Completes 15 digits by the Luhn formula. */
export function withCheckDigit(body) {
  const sum = [...body]
    .reverse()
    .reduce((total, digit, place) => total + (place % 2 ? Number(digit) : [0, 2, 4, 6, 8, 1, 3, 5, 7, 9][digit]), 0);
  return body + ((10 - (sum % 10)) % 10);
}

/** A site with a state and its processor. */
export class EbtSite {
  used = 0;
  sequences = { accounts: 0, benefits: 0 };

  static async create(settings = {}, partners = [STATE, PROCESSOR]) {
    const ebt = new EbtSite();
    ebt.site = await TestSite.create(
      partners.map((partner) => ({ ...partner, email: [] })),
      settings,
    );
    ebt.keyring = (await Site.load(ebt.site.root)).keyring;
    return ebt;
  }

  at(instant) {
    this.site.at(instant);
    return this;
  }

  fresh = () => String(700_000_000 + ++this.used);
  header = (kind) => ({ header: { sequence: ++this.sequences[kind] } });

  accounts(...records) {
    return this.site.send("mdhs", "inbound/a", accountFile(records.map(account), this.header("accounts")));
  }

  benefits(...records) {
    return this.site.send("mdhs", "inbound/b", benefitFile(records.map(benefit), this.header("benefits")));
  }

  processor(...rows) {
    return this.site.send("cards", "inbound/p.jsonl", jsonLines(rows));
  }

  /** Opens a case. Its benefits are documents named A, B and so on after its number's last digits. */
  async openCase(...benefits) {
    const caseNumber = this.fresh();
    const document = (index) => caseNumber.slice(1) + "ABCDE"[index];
    await this.accounts({ caseNumber });
    if (benefits.length > 0)
      await this.benefits(...benefits.map((fields, index) => ({ caseNumber, document: document(index), ...fields })));
    const pan = this.panOf(caseNumber);
    return {
      caseNumber,
      pan,
      document,
      balances: () =>
        this.site
          .query("select balance from ebt_benefits where case_number = ? order by document_id", caseNumber)
          .map((row) => row.balance),
      /** Sends transactions, whose ids need only be unique within the case. Returns each one's finding, or "ok". */
      post: async (...rows) => {
        const scoped = (id) => id && `${caseNumber}-${id}`;
        const full = rows.map((row) => ({
          time: this.site.now,
          code: "0601",
          pan,
          ...row,
          id: scoped(row.id ?? this.fresh()),
          original_id: scoped(row.original_id),
        }));
        const { findings } = await this.processor(...full);
        return rows.map((_, index) => findings.find(({ line }) => line === index + 1)?.code ?? "ok");
      },
    };
  }

  panOf(caseNumber, indicator = "01") {
    const [card] = this.site.query(
      "select pan from ebt_cards join ebt_cardholders as h on card_hash = pan_hash where h.case_number = ? and h.indicator = ?",
      caseNumber,
      indicator,
    );
    return card && this.keyring.unseal(card.pan);
  }
}

export const detailsOf = (output) => linesOf(output).slice(1, -1);

/** Each record of some Aging files, as its file's day, "dormant" or the expunged document, and the cents. */
export const agingOf = (files) =>
  files.flatMap((file) =>
    detailsOf(file).map((line) => {
      const what = { "02": "dormant", "03": cut(line, 36, 44).trim() }[cut(line, 3, 4)];
      return `${cut(file.text, 13, 20)} ${what} ${Number(cut(line, 29, 35))}`;
    }),
  );

/** An activity record, by the specification's positions. */
export const activityOf = (line) => ({
  caseNumber: cut(line, 3, 14).trim(),
  code: cut(line, 41, 44),
  time: cut(line, 45, 58),
  direction: cut(line, 63, 63),
  amount: Number(cut(line, 70, 76)),
  completed: Number(cut(line, 77, 83)),
  remaining: Number(cut(line, 84, 90)),
  document: cut(line, 91, 99).trim(),
  settles: cut(line, 106, 113),
});
