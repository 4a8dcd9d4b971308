import { once } from "node:events";
import { connect } from "node:net";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { parseProxyHeader } from "../../../dist/server/sftp/proxy-protocol.js";
import { STATE } from "../../support/ebt-files.js";
import { HAPROXY, HaProxy } from "../../support/haproxy.js";
import { describeWith } from "../../support/needs.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite } from "../../support/site.js";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const v2 = (rest) => hex(`0d0a0d0a000d0a515549540a ${rest}`);
const v1 = (rest) => Buffer.from(`PROXY ${rest}\r\n`);
const LOOPBACK6 = "1".padStart(32, "0");

describe("a PROXY header", () => {
  it.each([
    ["TCP4", v1("TCP4 192.0.2.7 192.0.2.1 65535 22"), "192.0.2.7"],
    ["TCP6", v1("TCP6 2001:DB8:0::07 ::1 1 22"), "2001:db8::7"],
    ["UNKNOWN", v1("UNKNOWN whatever follows"), undefined],
    ["binary IPv4 with an extension", v2("21 11 0010 c0000207 c0000201 0400 0016 04 0001 00"), "192.0.2.7"],
    ["binary IPv6", v2(`21 21 0024 20010db8${"7".padStart(24, "0")} ${LOOPBACK6} 0400 0016`), "2001:db8::7"],
    ["mapped IPv4", v2(`21 21 0024 ${"ffffc0000207".padStart(32, "0")} ${LOOPBACK6} 0400 0016`), "192.0.2.7"],
    ["LOCAL", v2("20 11 000c c0000207 c0000201 0400 0016"), undefined],
    ["no family", v2("21 00 0000"), undefined],
  ])("of %s is read once it is whole, and no further", (_name, header, address) => {
    for (let end = 0; end < header.length; end++) expect(parseProxyHeader(header.subarray(0, end))).toBeUndefined();
    expect(parseProxyHeader(Buffer.concat([header, Buffer.from("SSH-2.0-x\r\n")]))).toEqual({
      length: header.length,
      address,
    });
  });

  it.each([
    [Buffer.from("S"), "no PROXY header"],
    [v1(`UNKNOWN ${"x".repeat(92)}`), "longer than 107"],
    [v1("TCP4 ::1 ::1 1 22"), "two TCP addresses"],
    [v1("TCP4 192.0.2.7 192.0.2.1 65536 22"), "two TCP addresses"],
    [v1("TCP4 192.0.2.7 192.0.2.1 1"), "two TCP addresses"],
    [v2("31 11 000c"), "unknown version"],
    [v2("21 11 ffff"), "longer than 4096"],
    [v2("21 11 0004 c0000207"), "two TCP addresses"],
    [v2("21 12 000c c0000207 c0000201 0400 0016"), "two TCP addresses"],
  ])("is refused with its fault (%#)", (header, fault) => {
    expect(() => parseProxyHeader(header)).toThrow(fault);
  });
});

describeWith([HAPROXY], "behind a load balancer", () => {
  let site;
  beforeAll(async () => {
    site = await TestSite.create([{ ...STATE, allowFrom: ["127.0.0.5"] }], {
      sftp: { port: 0, proxyFrom: ["127.0.0.1"] },
      limits: { loginSeconds: 2, failedLogins: 1 },
    });
    await site.serve();
  });
  afterAll(closeSites);

  const logOf = (address) => site.accessLog().filter((entry) => entry.address === address);
  const logIn = (port, localAddress) => openSession(site, "mdhs", { port, localAddress });

  async function sending(bytes, localAddress = "127.0.0.1") {
    const socket = connect({ host: "127.0.0.1", port: site.port, localAddress }).on("error", () => undefined);
    onTestFinished(() => void socket.destroy());
    await once(socket, "connect");
    socket.write(bytes);
    return socket;
  }

  it.each([
    ["send-proxy", "127.0.0.6"],
    ["send-proxy-v2", "127.0.0.7"],
  ])("allows, logs and locks out by the client's address, with %s", async (option, stranger) => {
    const proxy = await HaProxy.start([site.port], option);
    onTestFinished(() => proxy.stop());
    expect(proxy.log.join()).toContain("succeeded");

    await expect(logIn(proxy.port, stranger)).rejects.toThrow();
    await expect.poll(() => logOf(stranger).at(-1)?.reason).toContain("allowFrom");
    await expect(logIn(proxy.port, stranger)).rejects.toThrow();
    await expect.poll(() => logOf(stranger).at(-1)?.reason).toContain("limits.failedLogins");

    const session = await logIn(proxy.port, "127.0.0.5");
    await session.writeFile(`inbound/${option}.part`, "text");
    await session.end();
    await expect
      .poll(() => site.accessLog().slice(-3))
      .toMatchObject(["login", "upload", "logout"].map((event) => ({ event, address: "127.0.0.5" })));
    expect(logOf("127.0.0.1")).toEqual([]);
  });

  it("greets a health check that names no client", async () => {
    for (const header of [v1("UNKNOWN"), v2("20 00 0000")])
      expect(String(await once(await sending(header), "data"))).toContain("SSH-2.0-batchdock");
  });

  it("refuses a listed address that sends no header, or only half of one", async () => {
    await sending("PROXY TCP4 127.0.0.5");
    await expect(logIn(site.port, "127.0.0.1")).rejects.toThrow();
    await expect
      .poll(() => logOf("127.0.0.1").map(({ reason }) => reason))
      .toEqual(["no PROXY header came first (sftp.proxyFrom)", "no PROXY header in time (limits.loginSeconds)"]);
  });

  it("believes no other address, and still serves one that comes directly", async () => {
    const before = logOf("127.0.0.5").length;
    const sock = await sending(v1("TCP4 127.0.0.5 127.0.0.1 1024 22"), "127.0.0.8");
    await expect(openSession(site, "mdhs", { sock })).rejects.toThrow();
    await (await logIn(site.port, "127.0.0.5")).end();
    await expect.poll(() => logOf("127.0.0.5").slice(before)).toMatchObject([{ event: "login" }, { event: "logout" }]);
  });
});
