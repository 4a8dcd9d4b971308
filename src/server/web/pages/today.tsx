import { DateTime } from "luxon";
import type { VNode } from "preact";
import type { DayDeadline } from "../../../site/today.js";
import { plural } from "../../../system/text.js";
import { todayFilter, todayOf, type ShownDay } from "../views/today.js";
import { EVERYONE, type App } from "../request-context.js";
import { sendPage } from "./frame.js";
import { Filters, hrefOf, Pager, TextField } from "./controls.js";
import { Badge, Card, number, Time } from "./parts.js";

const BADGES: Record<DayDeadline["state"], Parameters<typeof Badge>[0]> = {
  due: { word: "due", tone: "plain" },
  met: { word: "received", tone: "good" },
  waiting: { word: "being processed", tone: "plain" },
  failed: { word: "failed in the hub", tone: "bad" },
  late: { word: "late", tone: "bad" },
  "came-late": { word: "came late", tone: "warn" },
  "signed-off": { word: "signed off", tone: "plain" },
  dropped: { word: "no longer expected", tone: "plain" },
};

/** The file has come, and is held or is behind one that is. */
const HELD_UP = { word: "waits for review", tone: "warn" } as const;

export function todayPage(app: App): void {
  app.get(
    "/today",
    { config: { access: EVERYONE }, schema: { querystring: todayFilter } },
    async ({ context, query }, reply) => {
      const { day, zone, items, nextCursor, partners, inTrouble } = await todayOf(context, query);
      const date = DateTime.fromISO(day, { zone, locale: "en-US" });
      const hrefAt = (days: number): string => hrefOf("/today", { day: date.plus({ days }).toISODate(), q: query.q });
      const name = date.toFormat("cccc, d LLLL yyyy");
      const isToday = date.hasSame(context.now.setZone(zone), "day");
      const trouble = ` Open problems at ${number(inTrouble)} of ${plural(partners, "partner")}.`;
      return sendPage(reply, {
        title: isToday ? "Today" : name,
        lead: `${isToday ? `${name}, in` : "In"} the time zone ${zone}.${inTrouble > 0 && !context.partner ? trouble : ""}`,
        actions: (
          <>
            <a class="button" href={hrefAt(-1)}>
              Day before
            </a>
            <a class="button" href={hrefAt(1)}>
              Day after
            </a>
          </>
        ),
        children: (
          <Card>
            <Filters path="/today">
              <TextField label="Day" name="day" type="date" value={day} />
              {!context.partner && <TextField label="Partner" name="q" value={query.q} />}
            </Filters>
            {items.length === 0 ? (
              <p class="empty">{query.q ? "No partner id contains that text." : "There are no partners yet."}</p>
            ) : (
              <ul class="lines days">
                {items.map((item) => (
                  <PartnerLine day={day} item={item} />
                ))}
              </ul>
            )}
            <Pager path="/today" query={{ ...query, day }} nextCursor={nextCursor} />
          </Card>
        ),
      });
    },
  );
}

function PartnerLine({ day, item }: { day: string; item: ShownDay }): VNode {
  const { partner, expected, arrived, accepted, refused, answered, outputs, collected, collectionUnknown } = item;
  const files = (direction: string, text: string): VNode => (
    <a href={hrefOf("/files", { partner, direction, since: day, until: day })}>{text}</a>
  );
  const aside = (count: number, text: string): VNode | false =>
    count > 0 && <small>{`${number(count)} ${text}`}</small>;
  const counts = {
    Expected: number(expected),
    Arrived: arrived > 0 ? files("in", number(arrived)) : "0",
    Accepted: [number(accepted), aside(refused, "not accepted"), aside(item.held, "held")],
    Answered: number(answered),
    Collected: [
      outputs > 0 ? files("out", `${number(collected)} of ${number(outputs)}`) : "0",
      aside(collectionUnknown, "not known"),
    ],
  };
  return (
    <li>
      <div class="row">
        <h2>
          <a href={`/partners/${partner}`}>{partner}</a>
        </h2>
        {item.suspended && <Badge word="suspended" tone="warn" />}
        {item.openProblems > 0 && <Badge word={plural(item.openProblems, "open problem")} tone="warn" />}
        {item.heldFileId && <a href={`/files/${item.heldFileId}`}>A file is held</a>}
      </div>
      {expected + arrived + outputs === 0 ? (
        <p class="soft">No files expected, received or sent.</p>
      ) : (
        <dl>
          {Object.entries(counts).map(([label, value]) => (
            <div>
              <dt>{label}</dt>
              <dd>{value}</dd>
            </div>
          ))}
        </dl>
      )}
      {item.deadlines.map(({ what, dueAt, expected, accepted, state }) => (
        <p class="deadline">
          <Badge {...(state === "waiting" && item.heldFileId ? HELD_UP : BADGES[state])} /> {what} by{" "}
          <Time at={dueAt} />
          {expected > 1 && `: ${number(accepted)} of ${number(expected)} accepted`}
        </p>
      ))}
    </li>
  );
}
