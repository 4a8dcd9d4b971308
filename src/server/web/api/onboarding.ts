import { z } from "zod";
import { checklistOf } from "../../../site/onboarding/checklist.js";
import { profileShape } from "../../../site/onboarding/profile-shape.js";
import { EVERYONE, type App } from "../request-context.js";
import { visibleProfile } from "../views/profile.js";
import { errorSchema, idParams } from "../views/schemas.js";
import { visiblePartner } from "../views/site.js";

const optionalText = z.string().nullable();

const checklistSchema = z.object({
  steps: z.array(
    z.object({
      step: z.string(),
      title: z.string(),
      doneAt: optionalText,
      fileId: optionalText,
      detail: optionalText,
      testSet: z.object({ name: z.string(), issuedAt: optionalText }).optional(),
    }),
  ),
});

export function onboardingRoutes(api: App): void {
  const common = { tags: ["Partners"], params: idParams };
  api.get(
    "/partners/:id/profile",
    {
      config: { access: EVERYONE },
      schema: {
        ...common,
        summary: "Get a partner's Batch Profile",
        response: { 200: profileShape.describe("The profile"), "4xx": errorSchema },
      },
    },
    ({ context, params }) => visibleProfile(context, params.id),
  );
  api.get(
    "/partners/:id/checklist",
    {
      config: { access: EVERYONE },
      schema: {
        ...common,
        summary: "Get a partner's onboarding checklist",
        response: { 200: checklistSchema.describe("The checklist"), "4xx": errorSchema },
      },
    },
    async ({ context, params }) => ({ steps: await checklistOf(context, visiblePartner(context, params.id)) }),
  );
}
