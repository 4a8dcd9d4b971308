import type { ChainEnd } from "../store/signed-facts.js";

export interface ChainFault {
  place: string;
  message: string;
}

/** Where a chain should pass. */
export interface Witness extends ChainEnd {
  /** Such as "the hub's head". */
  source: string;
}

/**
 * Follows one chain. After a fault it goes on from the link as it stands, so that each place is named, and not every
 * link after the first.
 */
export class ChainCheck {
  end: ChainEnd;
  count = 0;
  private readonly unmet: Set<Witness>;
  private isFollowing = true;

  constructor(
    start: ChainEnd,
    witnesses: Witness[],
    private readonly report: (fault: ChainFault) => void,
  ) {
    this.end = { position: start.position, chain: start.chain };
    this.unmet = new Set(witnesses.filter(({ position, chain }) => position > 0 || chain !== start.chain));
  }

  /** `hashAfter` gives the hash that the link should have after a given one. */
  add(place: string, link: ChainEnd | undefined, hashAfter: (previous: string) => string): void {
    const fault = (message: string): void => this.report({ place, message });
    this.count++;
    if (!link) {
      this.isFollowing = false;
      return fault("It has no hash: it was inserted or changed.");
    }
    const missing = link.position - this.end.position - 1;
    if (missing < 0) return fault(`It is record ${link.position}, after ${this.end.position}: it was moved or copied.`);
    // A link without a hash may be the missing one, and has been named.
    if (missing > (this.isFollowing ? 0 : 1))
      fault(`${records(this.end.position + 1, link.position - 1)} should come before it: removed or moved.`);
    else if (missing === 0 && hashAfter(this.end.chain) !== link.chain)
      fault("Its hash does not match: it was changed or inserted, or what came before it was replaced.");
    for (const witness of this.unmet) {
      if (witness.position !== link.position) continue;
      this.unmet.delete(witness);
      if (witness.chain !== link.chain)
        fault(`It differs from ${witness.source}: it, or an earlier one, was rewritten.`);
    }
    this.end = { position: link.position, chain: link.chain };
    this.isFollowing = true;
  }

  finish(place: string): void {
    for (const { position, source } of this.unmet) {
      if (position === 0) this.report({ place, message: `Its start differs from ${source}: it was rewritten.` });
      if (position <= this.end.position) continue;
      const message = `${records(this.end.position + 1, position)} should be at its end, by ${source}: it was cut off.`;
      this.report({ place, message });
    }
  }
}

function records(first: number, last: number): string {
  return first === last ? `Record ${first}` : `Records ${first} to ${last}`;
}
