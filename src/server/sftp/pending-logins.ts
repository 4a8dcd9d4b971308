// The cap on connections that have not logged in. Refusing the newest would let whoever holds the places keep partners
// out, so a new connection always gets in, and the one that is least likely to be a partner's makes room.
import type { Config } from "../../config/schema.js";
import { groupBy } from "../../system/collections.js";
import { isAllowed } from "../auth/address-ranges.js";

export interface PendingLogin {
  address: string;
  /** Its address is still the load balancer's. */
  awaitsHeader: boolean;
  /** Set once the client has greeted the server. */
  client?: string;
}

/** Working this out goes through every partner's ranges, so it is done once for a connection. */
const strangers = new WeakMap<PendingLogin, boolean>();

/** `pending` has the oldest first, and includes `newcomer`. Returns `undefined` if there is room for all. */
export function surplusLogin<Peer extends PendingLogin>(
  pending: Peer[],
  newcomer: Peer,
  config: Config,
): { peer: Peer; reason: string } | undefined {
  const { pendingLogins = Infinity, pendingLoginsPerAddress = Infinity } = config.sftp;
  const others = pending.filter((peer) => peer !== newcomer);
  const neighbours = others.filter(({ address, awaitsHeader }) => !awaitsHeader && address === newcomer.address);
  if (!newcomer.awaitsHeader && neighbours.length >= pendingLoginsPerAddress)
    return idlest(
      neighbours,
      "too many connections from its address have not logged in (sftp.pendingLoginsPerAddress)",
    );
  if (others.length < pendingLogins) return undefined;

  // A stranger never displaces a connection from a partner's address, even if that means dropping the newcomer.
  const unknown = pending.filter((peer) => isStranger(peer, config));
  const byAddress = groupBy(unknown.length > 0 ? unknown : pending, ({ address }) => address);
  const busiest = [...byAddress.values()].reduce((most, group) => (group.length > most.length ? group : most));
  const earlier = busiest.filter((peer) => peer !== newcomer);
  return idlest(earlier.length > 0 ? earlier : busiest, "too many connections have not logged in (sftp.pendingLogins)");
}

function idlest<Peer extends PendingLogin>(peers: Peer[], reason: string): { peer: Peer; reason: string } | undefined {
  const peer = peers.find(({ client }) => client === undefined) ?? peers[0];
  return peer && { peer, reason };
}

function isStranger(peer: PendingLogin, { partners }: Config): boolean {
  if (peer.awaitsHeader) return false;
  const answer =
    strangers.get(peer) ?? ![...partners.values()].some(({ allowFrom }) => isAllowed(peer.address, allowFrom));
  strangers.set(peer, answer);
  return answer;
}
