import type { VNode } from "preact";
import { z } from "zod";
import { timeZone } from "../../../config/values.js";
import { submitForm } from "../forms.js";
import { zoneLabel } from "../../../system/labelled-time.js";
import { EVERYONE, type App, type RequestContext } from "../request-context.js";
import { Csrf, TextField } from "./controls.js";
import { Card, Time } from "./parts.js";

export function timeZoneRoute(app: App): void {
  // Blank follows the site's zone.
  const body = z.object({ zone: z.union([z.literal(""), timeZone]) });
  app.post("/account/zone", { config: { access: EVERYONE }, schema: { body } }, ({ context, body }, reply) =>
    submitForm(reply, "/account", async () => {
      await context.web.store.write({ account: { kind: "set-zone", name: context.name, zone: body.zone || null } });
      return { tone: "good", text: `Times are shown in ${body.zone || context.config.timeZone}.` };
    }),
  );
}

export function TimeZoneCard({ context }: { context: RequestContext }): VNode {
  const chosen = context.session?.user.time_zone;
  const zones = new Set(["UTC", ...Intl.supportedValuesOf("timeZone"), ...(chosen ? [chosen] : [])]);
  return (
    <Card title="Time zone">
      <form class="stack" method="post" action="/account/zone">
        <Csrf context={context} />
        <p>
          You see times in {context.zone}, where it is <Time at={context.now.toISO() ?? ""} />.
        </p>
        <label>
          Show times in
          <select name="zone">
            <option value="">The site's zone ({context.config.timeZone})</option>
            {[...zones].map((zone) => (
              <option selected={zone === chosen}>{zone}</option>
            ))}
          </select>
        </label>
        <button>Save</button>
      </form>
    </Card>
  );
}

export function DayFields({
  context,
  query,
}: {
  context: RequestContext;
  query: { since?: string; until?: string };
}): VNode {
  const zone = zoneLabel(context.now, context.zone);
  return (
    <>
      <TextField label={`From (${zone})`} name="since" type="date" value={query.since} />
      <TextField label={`To (${zone})`} name="until" type="date" value={query.until} />
    </>
  );
}
