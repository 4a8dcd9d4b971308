import type { Check } from "../operations/check.js";
import { EXIT, printJson, printTable } from "./shared.js";

export function reportChecks(checks: Check[], json: boolean | undefined): void {
  if (json) printJson(checks);
  else
    printTable(
      checks.map(({ result, subject, detail }) => [
        result === "ok" ? result : result.toUpperCase(),
        subject,
        detail.replaceAll("\n", " "),
      ]),
    );
  if (checks.some(({ result }) => result === "problem")) process.exitCode = EXIT.rejected;
}
