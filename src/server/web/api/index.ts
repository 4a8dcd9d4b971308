import swagger from "@fastify/swagger";
import { jsonSchemaTransform } from "fastify-type-provider-zod";
import { z } from "zod";
import { packageVersion } from "../../../system/package-files.js";
import type { App } from "../request-context.js";
import { fileRoutes } from "./files.js";
import { holdRoutes } from "./holds.js";
import { lookupRoutes } from "./lookups.js";
import { partnerRoutes } from "./partners.js";
import { onboardingRoutes } from "./onboarding.js";
import { partnerKeyRoutes } from "./partner-keys.js";
import { problemRoutes } from "./problems.js";
import { reportRoute } from "./report.js";
import { reversalRoutes } from "./reversal.js";
import { siteRoutes } from "./site.js";
import { uploadRoutes } from "./uploads.js";

export async function apiRoutes(app: App): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "batchdock", version: packageVersion() },
      components: {
        securitySchemes: { token: { type: "http", scheme: "bearer", description: "From batchdock token add" } },
      },
      security: [{ token: [] }],
    },
    transform: (route) =>
      route.url.startsWith("/api/v1/") ? jsonSchemaTransform(route) : { url: route.url, schema: { hide: true } },
  });
  app.get("/api/openapi.json", { config: { access: "public" } }, () => app.swagger());
  await app.register(
    async (api: App) => {
      // Reject unknown parameters, so that a mistyped filter is not silently ignored.
      api.addHook("onRoute", ({ schema }) => {
        if (schema) schema.querystring = z.strictObject((schema.querystring as z.ZodObject | undefined)?.shape ?? {});
      });
      fileRoutes(api);
      holdRoutes(api);
      reversalRoutes(api);
      partnerKeyRoutes(api);
      problemRoutes(api);
      reportRoute(api);
      siteRoutes(api);
      onboardingRoutes(api);
      lookupRoutes(api);
      await api.register(partnerRoutes);
      await api.register(uploadRoutes);
    },
    { prefix: "/api/v1" },
  );
}
