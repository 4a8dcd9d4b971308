// The books, kept in the simplest way that the specification allows. Days are numbers, and nothing is shared with src/.

export class Model {
  benefits = [];
  cases = new Map();
  posted = new Map();

  open(caseNumber) {
    this.cases.set(caseNumber, { access: true, held: 0, lastDebit: -Infinity, dormant: false });
  }

  live(caseNumber, day) {
    const available = this.benefits.filter(
      (benefit) => benefit.caseNumber === caseNumber && benefit.day <= day && !benefit.cancelled,
    );
    return available.sort((a, b) => a.day - b.day || a.document.localeCompare(b.document));
  }

  spendable(caseNumber, day) {
    return this.live(caseNumber, day).reduce((sum, { balance }) => sum + balance, -this.cases.get(caseNumber).held);
  }

  /** Gives the benefit that each cent came from, or undefined where the case lacks the money. */
  take(caseNumber, day, cents) {
    if (cents > this.spendable(caseNumber, day)) return undefined;
    const sources = [];
    for (const benefit of this.live(caseNumber, day))
      for (; benefit.balance > 0 && sources.length < cents; benefit.balance--) sources.push(benefit);
    return sources;
  }

  give(caseNumber, day, cents) {
    const newest = this.live(caseNumber, day).at(-1);
    if (newest) newest.balance += cents;
    return Boolean(newest);
  }

  fund(caseNumber, day, document, cents) {
    this.benefits.push({ caseNumber, day, document, balance: cents });
    return true;
  }

  cancel(day, document) {
    const benefit = this.benefits.find((candidate) => candidate.document === document);
    if (benefit.cancelled || benefit.day <= day) return false;
    Object.assign(benefit, { cancelled: true, balance: 0 });
    return true;
  }

  /** Gives whether the transaction is accepted. */
  transact(day, row) {
    if (this.posted.has(row.id)) return true;
    const { code, caseNumber, cents } = row;
    const [account, original] = [this.cases.get(caseNumber), this.posted.get(row.original_id)];
    if (!account.access && ["0601", "0609", "0618"].includes(code)) return false;
    if (row.original_id && !original) return false;
    const record = { sources: [], held: 0 };

    if (code === "0609" || code === "0606") {
      if (!this.give(caseNumber, day, cents)) return false;
    } else if (code === "0624" || code === "0620") {
      const left = original.sources.length;
      if (left === 0 || cents > left) return false;
      for (const benefit of original.sources.splice(left - (cents || left))) benefit.balance++;
    } else if (code === "0618") {
      if (cents > this.spendable(caseNumber, day)) return false;
      account.held += record.held = cents;
    } else if (code === "1008" || code === "0619") {
      if (original.held === 0 || cents > original.held) return false;
      account.held -= original.held;
      original.held = 0;
      this.take(caseNumber, day, cents);
    } else if (code === "1001") {
      this.fund(caseNumber, day, row.document_id, cents);
    } else if (!(record.sources = this.take(caseNumber, day, cents))) {
      return false;
    }
    if (code === "0601" || code === "0619") Object.assign(account, { lastDebit: day, dormant: false });
    this.posted.set(row.id, record);
    return true;
  }

  /** Gives the day's aging records as [indicator, case, cents]. */
  age(day) {
    const records = [];
    for (const [caseNumber, account] of [...this.cases].sort()) {
      const funded = this.live(caseNumber, day).filter(({ balance }) => balance > 0);
      const idleDays = (benefit) => day - Math.max(benefit.day, account.lastDebit);
      if (funded.length > 0 && !account.dormant && idleDays(funded[0]) >= 90) {
        account.dormant = true;
        records.push(["02", caseNumber, funded.reduce((sum, { balance }) => sum + balance, 0)]);
      }
      for (const benefit of account.held > 0 ? [] : funded.filter((candidate) => idleDays(candidate) >= 365)) {
        records.push(["03", caseNumber, benefit.balance]);
        benefit.balance = 0;
      }
    }
    return records;
  }
}
