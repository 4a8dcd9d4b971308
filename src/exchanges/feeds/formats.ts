import { shippedLayouts, shippedTitle } from "../../records/layout/layout-files.js";
import type { Format } from "../../contract/exchange.js";
import { layoutFormat } from "../layout-format.js";

/** These formats are never detected from content: most have no header, and many begin alike. */
export const formats: Format[] = shippedLayouts().map((name) =>
  layoutFormat({
    name,
    get title() {
      return shippedTitle(name);
    },
    load: async () => (await import("../../records/layout/layout.js")).Layout.builtIn(`feeds/${name}`),
  }),
);
