// A sender's routes, and the choice among them by a file's name. A sender without `routes` has one, for every name.
import { z } from "zod";
import type { Partner } from "../../config/schema.js";
import { list, ownSettings } from "../../config/values.js";
import type { SentName, Unwrapping } from "../../contract/exchange.js";
import { ENCRYPTION_SUFFIX } from "../../contract/mailbox-names.js";
import { Refusal } from "../../system/errors.js";
import { matchesName } from "../../system/name-pattern.js";
import { oneOf } from "../../system/text.js";
import { NO_LAYOUT, ownRouteSettings, routeSettings, type RouteSettings } from "./settings.js";
import { steps } from "./steps/index.js";
import type { Step } from "./steps/step.js";

export interface Route extends Omit<RouteSettings, "steps"> {
  /** Its place in `routes`. Absent for the route of a sender that has no such list. */
  index?: number;
  /** Empty for that route too. */
  match: string[];
  continues: string[];
  /** In the order of the configuration. */
  steps: { step: Step; settings: Record<string, unknown> }[];
}

export type LayoutRoute = Route & { layout: string };

type Written = Record<string, unknown>;

const GZIP_SUFFIX = /\.gz$/i;
const LAYOUT_SETTINGS = ["steps", "parameters", "deliverAs"];
const writtenList = list(z.record(z.string(), z.unknown()));
const parsed = new WeakMap<Partner, Route[]>();

export function routesOf(sender: Partner): Route[] {
  const routes = parsed.get(sender) ?? parseRoutes(sender.settings);
  parsed.set(sender, routes);
  return routes;
}

function parseRoutes(defaults: Written): Route[] {
  const written = writtenList.parse(defaults.routes);
  if (written.length === 0) return [parseRoute(defaults)];
  return written.map((own, index) => {
    const layout = own.layout === NO_LAYOUT ? undefined : (own.layout ?? defaults.layout);
    return { ...parseRoute({ ...defaults, ...own, layout }), index, ...ownSettings(ownRouteSettings, own) };
  });
}

function parseRoute(written: Written): Route {
  const settings = ownSettings(routeSettings, written);
  const names = settings.layout ? Object.keys(written.steps ?? {}) : [];
  return {
    ...settings,
    match: [],
    continues: [],
    deliverTo: [...new Set(settings.deliverTo)],
    steps: names.flatMap((name) =>
      steps.filter((step) => step.name === name).map((step) => ({ step, settings: settings.steps[name] ?? {} })),
    ),
  };
}

export function hasLayout(route: Route): route is LayoutRoute {
  return route.layout !== undefined;
}

/** A file from a zip has the route of its own name, else the zip's. A gzip's name already stands for its content's. */
export function findRoute(sender: Partner, { name, archiveName }: SentName): Route | undefined {
  if (archiveName === undefined) return firstMatch(sender, name);
  const [own, archives] = [firstMatch(sender, name), firstMatch(sender, archiveName)];
  return GZIP_SUFFIX.test(archiveName.replace(ENCRYPTION_SUFFIX, "")) ? (archives ?? own) : (own ?? archives);
}

function firstMatch(sender: Partner, name: string): Route | undefined {
  const decrypted = name.replace(ENCRYPTION_SUFFIX, "");
  const names = [name, decrypted, decrypted.replace(GZIP_SUFFIX, "")];
  return routesOf(sender).find(
    ({ match }) => match.length === 0 || match.some((pattern) => names.some((one) => matchesName(pattern, one))),
  );
}

export function requireRoute(sender: Partner, file: SentName): Route {
  const route = findRoute(sender, file);
  if (route) return route;
  throw noRoute(sender);
}

export function noRoute(sender: Partner): Refusal {
  const known = [...new Set(routesOf(sender).flatMap(({ match }) => match))];
  return new Refusal("NO_ROUTE", `The file's name matches no route. Use a name that matches ${oneOf(known)}.`);
}

export function isAcknowledged(sender: Partner, file: SentName): boolean {
  return (findRoute(sender, file) ?? parseRoute(sender.settings)).acknowledge;
}

/** A file without a route may be an archive of files that have one. If not, its name is the first thing to correct. */
export function unwrappingOf(route: Route | undefined): Unwrapping {
  return { unpack: !route || hasLayout(route) || route.unpack, anyBytes: !route?.layout };
}

/** Settings that would be ignored without a word. */
export function* routeConflicts(sender: Partner): Generator<[setting: string, advice: string]> {
  const routes = routesOf(sender);
  const advice = "It needs a layout. Without one, a file is delivered unchanged.";
  const givenIn = (written: Written): string[] => LAYOUT_SETTINGS.filter((setting) => written[setting] !== undefined);
  if (!routes.some(hasLayout)) for (const setting of givenIn(sender.settings)) yield [setting, advice];
  for (const [index, own] of writtenList.parse(sender.settings.routes).entries()) {
    if (!routes[index]?.layout) for (const setting of givenIn(own)) yield [`routes.${index}.${setting}`, advice];
  }
}
