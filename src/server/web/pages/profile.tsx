import { describeSite, outlineOf } from "../../../site/onboarding/profile-outline.js";
import { toDbTime } from "../../../system/clock.js";
import { EVERYONE, type App } from "../request-context.js";
import { visibleProfile } from "../views/profile.js";
import { idParams } from "../views/schemas.js";
import { sendPage } from "./frame.js";
import { Card, FactList, Time } from "./parts.js";

/** The stylesheet leaves out the menu when it is printed. */
export function profilePage(app: App): void {
  app.get(
    "/partners/:id/profile",
    { config: { access: EVERYONE }, schema: { params: idParams } },
    async ({ context, params }, reply) => {
      const profile = await visibleProfile(context, params.id);
      return sendPage(reply, {
        title: `Batch Profile: ${profile.id}`,
        lead: (
          <>
            {describeSite(profile)}. As of <Time at={toDbTime(context.now)} />.
          </>
        ),
        children: outlineOf(profile).map(({ title, facts }) => (
          <Card title={title}>
            <FactList
              facts={Object.fromEntries(facts.map(([label, lines]) => [label, lines.map((line) => <div>{line}</div>)]))}
            />
          </Card>
        )),
      });
    },
  );
}
