import { writeBenefits } from "../ebt-data.js";
import { BATCHDOCK, inFolder, printRatio, sideBySide, timeCommand } from "../measure.js";

export function startUp() {
  return inFolder(async (path) => {
    await writeBenefits(path("benefits"), 1);
    const [help, validate, node] = await sideBySide([
      () => timeCommand([...BATCHDOCK, "--help"]),
      () => timeCommand([...BATCHDOCK, "validate", path("benefits")]),
      () => timeCommand([process.execPath, "-e", "0"]),
    ]);
    printRatio("--help", help, { "Node alone": node });
    printRatio("validate, of one record", validate, { "Node alone": node });
  });
}
