import assert from "node:assert";
import { randomBytes } from "node:crypto";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { blankPage } from "../dist/tools/demo/edits.js";
import { BenchSite } from "./site.js";

const [CASES, IMAGES_EACH, IMAGE_BYTES] = [400, 5, 249_500];

/** The time and the peak memory of a batch just under the 500 MB limit, up to the agency's having all of it. */
export function editsBatch() {
  const partners = [
    { id: "clinic", exchange: "edits", set: ["submitterId=1111"] },
    { id: "hra", exchange: "edits", role: "agency" },
  ];
  return BenchSite.with(partners, async (site) => {
    const scans = join(site.root, "scans");
    mkdirSync(scans);
    const page = blankPage();
    const cases = Array.from({ length: CASES }, (_, index) => ({
      caseNumber: `${index}A`,
      renewalType: "MAIL",
      members: [{ firstName: "PAT", lastName: "DOE" }],
      images: Array.from({ length: IMAGES_EACH }, (_, image) => {
        const file = `${index}-${image}.tif`;
        writeFileSync(join(scans, file), Buffer.concat([page, randomBytes(IMAGE_BYTES - page.length)]));
        return { file, documentCategory: "13", documentType: "5473" };
      }),
    }));
    writeFileSync(join(scans, "cases.json"), JSON.stringify({ submitterId: "1111", cases }));
    await site.start([
      "build",
      join(scans, "cases.json"),
      "--as",
      "edits-batch",
      "-o",
      site.mailbox("clinic/Input_To_HRA"),
    ]).ended;

    await site.measure(`${CASES} cases and ${CASES * IMAGES_EACH} images, 499 MB`, "sweep");
    assert.equal(readdirSync(site.mailbox("hra/applications")).length, CASES * (IMAGES_EACH + 1));
  });
}
