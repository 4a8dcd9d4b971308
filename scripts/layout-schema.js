// Writes the JSON Schema that editors check a layout by. It reads the built product, so build first.
import { writeFileSync } from "node:fs";
import { format } from "prettier";
import { layoutJsonSchema } from "../dist/records/layout/layout-schema.js";

const text = await format(JSON.stringify(layoutJsonSchema()), { parser: "json", printWidth: 120 });
writeFileSync("schemas/layout.schema.json", text);
