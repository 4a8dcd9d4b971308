import assert from "node:assert";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { monthsFrom } from "../../dist/records/dates.js";
import { addPartner } from "../../dist/site/partners/add-partner.js";
import { atBothSizes, printRatio, run, scaled, sideBySide, timeCommand } from "../measure.js";
import { BenchSite } from "../site.js";

const MONTHS = monthsFrom("202403", "202602");
const ACCOUNTS_EACH = 2;

const FORMS = {
  plain: (xml) => xml,
  "with comments and CDATA": (xml) =>
    xml.replaceAll("<accounts ", "<!-- Found --><accounts ").replaceAll("Vance", "<![CDATA[Vance]]>"),
  "with a namespace": (xml) => xml.replace(" effectiveDate", ' xmlns:bank="urn:bank" effectiveDate'),
};

/** An encrypted response file, from its trigger until it is committed, on a daemon that has only just started. */
export function response() {
  return atBothSizes(20e6, (size) => compareWithPeer(size, Object.keys(FORMS)));
}

/** The same near `limits.xmlBytes`, for the daemon's peak memory. */
export function largeResponse() {
  return compareWithPeer(scaled(60e6), ["plain", "with a namespace"]);
}

/** Gives the median time of each form. */
async function compareWithPeer(size, forms) {
  const seconds = {};
  await BenchSite.with([{ id: "ssa", exchange: "e4641", role: "agency" }], async (site) => {
    const path = (name) => join(site.root, name);
    const ids = Array.from({ length: Math.ceil(size / responseTo(1e6).length) }, (_, index) => 1e6 + index);
    await sendRequests(site, ids);
    const opening = `<?xml version="1.0" encoding="UTF-8"?>\n<AVSResponses effectiveDate="20260331090000" count="${ids.length}">\n`;
    const plain = `${opening}${ids.map(responseTo).join("")}</AVSResponses>\n`;

    mkdirSync(path("gnupg"), { mode: 0o700 });
    const gpg = ["gpg", "--homedir", path("gnupg"), "--batch", "--quiet"];
    try {
      await run([...gpg, "--import", path("keys/hub.key.asc")]);
      for (const form of forms) {
        writeFileSync(path("response.xml"), FORMS[form](plain));
        await run([...gpg, "-f", path("keys/hub.pub.asc"), "-o", path(`${form}.pgp`), "-e", path("response.xml")]);
      }
      const pipeline = `set -o pipefail; "$@" | xmllint --noout --schema schemas/e4641/response.xsd -`;
      const restore = site.snapshot();
      const arrivalOf = (form) => async () => {
        restore();
        copyFileSync(path(`${form}.pgp`), site.mailbox("bank/responses/response.pgp"));
        const timed = await site.timeArrival("bank/responses/response.EOB");
        assert.equal(site.query("select count(*) as count from e4641_responses").count, ids.length);
        assert.equal(site.query("select count(*) as count from findings").count, 0);
        return timed;
      };
      const [peer, ...ours] = await sideBySide([
        () => timeCommand(["bash", "-c", pipeline, "bash", ...gpg, "-d", path("plain.pgp")]),
        ...forms.map(arrivalOf),
      ]);
      for (const [index, form] of forms.entries()) {
        const label = `${ids.length} responses in ${(plain.length / 1e6).toFixed(1)} MB, ${form}`;
        printRatio(label, ours[index], { "gpg -d | xmllint --schema": peer });
        seconds[`A response file, ${form}`] = ours[index].seconds;
      }
    } finally {
      await run(["gpgconf", "--homedir", path("gnupg"), "--kill", "all"]);
    }
  });
  return seconds;
}

async function sendRequests(site, ids) {
  const pgpKeyFile = join(site.root, "keys/hub.pub.asc");
  await addPartner(site.root, {
    id: "bank",
    exchange: "e4641",
    sshKeyFiles: [`${site.sshKeyFile}.pub`],
    pgpKeyFile,
    set: ["trigger=.EOB"],
  });
  const rows = ids.map(
    (id) => `bank,${id},${MONTHS[0]},${MONTHS.at(-1)},90${id},Nora,Vance,41 Alder Way,Dayton,OH,45402\n`,
  );
  const heading = "institution,request_id,start,end,ssn,first_name,last_name,address,city,state,zip\n";
  writeFileSync(site.mailbox("ssa/submissions/requests.csv"), heading + rows.join(""));
  await site.start(["run", "sweep"]).ended;
  await site.start(["run", "e4641-requests"]).ended;
}

function responseTo(id) {
  const balanceOf = (month, index) =>
    `          <balance date="${month}" balance="${1000 + ((id * 31 + index * 977) % 9000)}.${10 + index}" interest="0.03"/>\n`;
  const accountOf = (_, index) => `      <account joint="N" SSIDirectDeposit="N">
        <accountNumber>${id}${index}</accountNumber>
        <accountType code="SAVINGS"/>
        <owners><owner><last>Vance</last><first>Nora</first></owner></owners>
        <balances>
${MONTHS.map(balanceOf).join("")}        </balances>
      </account>\n`;
  return `  <response requestId="${id}">
    <responseType response="Y"/>
    <accounts count="${ACCOUNTS_EACH}">
${Array.from({ length: ACCOUNTS_EACH }, accountOf).join("")}    </accounts>
  </response>\n`;
}
