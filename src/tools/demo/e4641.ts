import { readPgpKey, generatePgpKey, unlockPgpKeys } from "../../crypto/pgp-keys.js";
import { decryptPgp, encryptPgp } from "../../crypto/pgp.js";
import { readXml } from "../../records/xml/reader.js";
import { textElements, xmlDocument, xmlElement, type XmlNode } from "../../records/xml/writer.js";
import { bufferSource, readAll } from "../../system/bytes.js";
import type { SampleSite } from "./sample-site.js";

const REQUESTS = `institution,request_id,start,end,ssn,first_name,last_name,address,city,state,zip
first-bank,500001,2025-11,2026-02,900550001,Nora,Vance,41 Alder Way,Dayton,OH,45402
first-bank,500002,2025-11,2026-02,900550002,Omar,Reyes,7 Mill Lane,Akron,OH,44308
`;

const ACCOUNT: XmlNode = {
  name: "account",
  content: [
    { name: "accountNumber", content: "7700412" },
    { name: "accountType", attributes: { code: "SAVINGS" } },
    { name: "owners", content: [{ name: "owner", content: textElements({ last: "Vance", first: "Nora" }) }] },
    {
      name: "balances",
      content: [{ name: "balance", attributes: { date: "202601", balance: "412.07", interest: "0.03" } }],
    },
  ],
};

export async function demoE4641(sample: SampleSite): Promise<void> {
  const { hub } = sample.daemon;
  const bankKeys = await generatePgpKey("First Bank");
  await sample.saveKey("first-bank.key.asc", bankKeys.privateKey);
  const bank = await sample.partner({
    id: "first-bank",
    exchange: "e4641",
    pgpKeyFile: await sample.saveKey("first-bank.pub.asc", bankKeys.publicKey),
  });
  const agency = await sample.partner({ id: "ssa", exchange: "e4641", role: "agency" });

  await agency.upload({ "submissions/requests.csv": Buffer.from(REQUESTS) });
  const { counts } = JSON.parse((await agency.fetch("results", /\.ack\.json$/)).content.toString()) as {
    counts: { accepted: number };
  };
  sample.say("ssa", `sent requests.csv, and ${counts.accepted} requests were queued`);

  await hub.run("e4641-requests");
  const { name, content } = await bank.fetch("requests", /\.pgp$/);
  const keys = await unlockPgpKeys(Buffer.from(bankKeys.privateKey), []);
  const plaintext = await readAll(decryptPgp([content], { armored: false, keys, maxBytes: Infinity }));
  const reading = await readXml(bufferSource(name, plaintext), "schemas/e4641/request.xsd", hub.site.config.limits);
  const ids = ("root" in reading ? reading.root.children("request") : []).map(
    (request) => request.attribute("id") ?? "",
  );
  sample.say("first-bank", `fetched ${name}, and decrypted ${ids.length} requests`);

  const responses = ids.map((requestId, index) => {
    const accounts = index === 0 ? [ACCOUNT] : [];
    const content: XmlNode[] = [
      { name: "responseType", attributes: { response: "Y" } },
      { name: "accounts", attributes: { count: accounts.length }, content: accounts },
    ];
    return xmlElement({ name: "response", attributes: { requestId }, content }, 1);
  });
  const root = {
    name: "AVSResponses",
    attributes: { effectiveDate: hub.clock.now().toFormat("yyyyMMddHHmmss"), count: ids.length },
  };
  const recipient = await readPgpKey(hub.site.keys.file("keys/hub.pub.asc"));
  await bank.upload({
    "responses/responses.pgp": await readAll(encryptPgp(xmlDocument(root, responses), { recipient })),
  });
  sample.say("first-bank", "sent responses.pgp, encrypted to the hub");

  const results = (await agency.fetch("results", /\.jsonl$/)).content.toString().trim().split("\n");
  const outcomes = results.map((line) => JSON.parse(line) as { requestId: string; outcome: string });
  sample.say(
    "ssa",
    `fetched its results: ${outcomes.map(({ requestId, outcome }) => `${requestId} ${outcome}`).join(", ")}`,
  );
}
