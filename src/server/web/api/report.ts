import { reportOf, reportQuery, reportSchema } from "../views/report.js";
import { errorSchema } from "../views/schemas.js";
import { STAFF, type App } from "../request-context.js";

export function reportRoute(api: App): void {
  api.get(
    "/report",
    {
      config: { access: STAFF },
      schema: {
        tags: ["Jobs"],
        summary: "Get a day's report",
        querystring: reportQuery,
        response: { 200: reportSchema, "4xx": errorSchema },
      },
    },
    ({ context, query }) => reportOf(context, query),
  );
}
