import { BlockList, isIPv6 } from "node:net";

/** Each range is one address, or a network such as 192.0.2.0/24. */
export function isAllowed(address: string, ranges: readonly string[]): boolean {
  const family = (ip: string): "ipv4" | "ipv6" => (isIPv6(ip) ? "ipv6" : "ipv4");
  const allowed = new BlockList();
  for (const range of ranges) {
    const [network = "", bits] = range.split("/");
    if (bits === undefined) allowed.addAddress(network, family(network));
    else allowed.addSubnet(network, Number(bits), family(network));
  }
  return allowed.check(address, family(address));
}
