import { pino } from "pino";
import { afterAll, beforeAll, expect, it } from "vitest";
import { startDaemon } from "../../../dist/server/daemon.js";
import { Site } from "../../../dist/site/site.js";
import { clockAt, closeSites } from "../../support/site.js";
import { act, api, filledSite, ConsoleClient } from "../../support/web.js";

const PUBLIC = [
  "GET /api/openapi.json",
  "GET /assets/console.css",
  "GET /assets/icon.svg",
  "GET /healthz",
  "GET /login",
  "GET /login/sso",
  "GET /login/sso/callback",
  "GET /readyz",
  "HEAD /healthz",
  "HEAD /readyz",
  "POST /login",
];

/** No partner may use these, so its own id and another's get the same answer. */
const MANAGES_PARTNERS = /\/partners\/(_new|:id\/(settings|suspend|resume|remove))$|^POST .*\/partners$/;

/** For the routes that check their body before their parameters. */
const BODIES = { "POST /api/v1/partners": { id: "new", exchange: "ebt" }, "PATCH /api/v1/partners/:id/settings": {} };

let site, daemon, routes;

/** Each route with the address of something real, and a partner of the same role as its owner. */
function example(route) {
  const [method, pattern] = route.split(" ");
  const [, values = [], owner, stranger] =
    [
      [/delivered$/, [site.ids.output], "mdhs", "other-state"],
      [/\/files\/:/, [site.ids.accounts, "0"], "mdhs", "other-state"],
      [/test-sets\/:/, ["first-bank", "uat-1"], "first-bank", "other-bank"],
      [/\/keys\/:/, ["mdhs", "0"], "mdhs", "other-state"],
      [/\/partners\/:/, ["mdhs"], "mdhs", "other-state"],
      [/e4641\/requests\/:/, ["first-bank", "1"], "first-bank", "other-bank"],
      [/edits\/cases\/:/, ["clinic", "00000000001A"], "clinic", "other-clinic"],
      [/ebt\/cases\/:/, ["4333", "200000001"], "mdhs", "other-state"],
      [/jobs\/:/, ["sweep"]],
      [/problems\/:/, ["1"]],
    ].find(([kind]) => kind.test(pattern)) ?? [];
  if (pattern.includes(":") && values.length === 0) throw new Error(`The test has no example for ${route}.`);
  return {
    route,
    method,
    path: pattern.replace(/:\w+/g, () => values.shift()),
    owner,
    stranger,
    isForPrograms: /^\/(api|metrics)/.test(pattern),
  };
}

/** A key that is left blank gets past the guard, and is then refused. */
const successOf = (route) =>
  /^POST \/api.*keys\/submit$/.test(route) ? 409 : /^GET .*reveal$|keys\/submit$/.test(route) ? 303 : 200;

const visitors = new Map();

async function statusFor(name, { method, path, isForPrograms }) {
  if (isForPrograms) return (await api(site, name, path, { method })).status;
  if (!visitors.has(name)) await visitors.set(name, new ConsoleClient(site.url)).get(name).logIn(name);
  const visitor = visitors.get(name);
  return (await (method === "GET" ? visitor.get(path) : visitor.post(path))).status;
}

beforeAll(async () => {
  site = await filledSite();
  await act(site, "e4641-test-set", { partner: "first-bank" });
  await site.close();
  daemon = await startDaemon(await Site.load(site.root), pino({ level: "silent" }), clockAt(site.now));
  site.url = `http://127.0.0.1:${daemon.web.port}`;
  routes = daemon.web.routes.map(example);
});
afterAll(() => Promise.all([daemon.stop(), closeSites()]));

it("opens the log-in page, the assets, the health routes and the OpenAPI document to all, and nothing else", async () => {
  const open = [];
  for (const { route, method, path, isForPrograms } of [
    ...routes,
    example("GET /no/such/page"),
    example("GET /api/v1/nothing"),
  ]) {
    const { status, location } = await new ConsoleClient(site.url).request(
      method,
      path,
      route === "POST /login" ? {} : undefined,
    );
    if (!(isForPrograms ? status === 401 : status === 303 && location.startsWith("/login"))) open.push(route);
  }
  expect([open.sort(), routes.length > 60]).toEqual([PUBLIC, true]);
});

it("gives 404 for another partner's object, on every route that has one", async () => {
  const owned = routes.filter(({ owner, route }) => owner && !MANAGES_PARTNERS.test(route));
  const statuses = [];
  for (const route of owned)
    statuses.push([route.route, await statusFor(route.owner, route), await statusFor(route.stranger, route)]);
  expect(statuses).toEqual(
    owned.map(({ route }) => [
      route,
      /approve|reject|issue|release|refuse|replay|resend|dismiss|cancel|reverse/.test(route) ? 403 : successOf(route),
      404,
    ]),
  );
  for (const path of ["uploads?partner=mdhs&name=a", "checks?partner=mdhs"])
    expect((await api(site, "other-state", path, { method: "POST", body: "x" })).status).toBe(404);
});

it("lets only an operator manage partners, and an auditor read their settings", async () => {
  const managing = routes.filter(({ route }) => MANAGES_PARTNERS.test(route));
  const allowed = [];
  for (const route of managing) {
    for (const name of ["auditor", "mdhs", "other-state", ...(route.isForPrograms ? ["monitor"] : [])]) {
      const status = await statusFor(name, route);
      if (status !== 403) allowed.push(`${name} ${route.route} ${status}`);
    }
    if (route.method === "GET") expect(await statusFor("operator", route), route.route).toBe(200);
  }
  expect([managing.length, allowed]).toEqual([
    15,
    ["auditor GET /api/v1/partners/:id/settings 200", "auditor GET /partners/:id/settings 200"],
  ]);
});

it("shows a partner nothing of others in any list", async () => {
  const lists = routes.filter(({ route, method }) => method === "GET" && /^GET \/api\/v1\/[^:]+$/.test(route));
  for (const name of ["other-state", "other-bank", "other-clinic"]) {
    for (const { path } of lists) {
      const { status, json } = await api(site, name, /files|access-log/.test(path) ? `${path}?partner=mdhs` : path);
      if (status === 200)
        expect(
          json.items.filter(({ id, partner }) => (id ?? partner) !== name),
          path,
        ).toEqual([]);
      else expect([403, 404], path).toContain(status);
    }
  }
  expect((await api(site, "first-bank", `files/${site.ids.responses}`)).json.outputs).toEqual([]);
  expect((await api(site, "first-bank", "e4641/requests/first-bank/1")).json.files.map(({ label }) => label)).toEqual([
    "Request file",
    "Response file",
  ]);
});

it("refuses an unknown parameter on every route of the API, and a foreign cursor on every list", async () => {
  const lists = [];
  for (const { route, method, path } of routes.filter(({ path }) => path.startsWith("/api/v1/"))) {
    const body = BODIES[route] && {
      body: JSON.stringify(BODIES[route]),
      headers: { "content-type": "application/json" },
    };
    expect(await api(site, "operator", `${path}?stauts=failed`, { method, ...body }), route).toMatchObject({
      status: 400,
      json: { error: expect.stringContaining("There is no parameter stauts.") },
    });
    if (method === "GET" && (await api(site, "operator", path)).json?.items) lists.push(path);
  }
  const statuses = await Promise.all(
    lists.map(async (path) => (await api(site, "operator", `${path}?cursor=abc`)).status),
  );
  expect(statuses).toEqual(Array(13).fill(400));
});

it("lets an auditor read all and change nothing, and a monitor read the metrics alone", async () => {
  const guarded = routes.filter(({ route }) => !PUBLIC.includes(route) && !MANAGES_PARTNERS.test(route));
  for (const route of guarded.filter(({ path }) => !/logout|account|check/.test(path))) {
    const changes = /keys\/|issue|release|refuse|replay|resend|dismiss|cancel|reverse|run|uploads|resolve/.test(
      route.path,
    );
    expect(await statusFor("auditor", route), route.route).toBe(changes ? 403 : successOf(route.route));
    if (route.isForPrograms)
      expect(await statusFor("monitor", route), route.route).toBe(route.path === "/metrics" ? 200 : 403);
  }
  expect([
    (await visitors.get("auditor").get("/metrics")).status,
    (await api(site, "mdhs", "/metrics")).status,
  ]).toEqual([401, 403]);
});

it("refuses every change from a session that lacks its CSRF token", async () => {
  const visitor = new ConsoleClient(site.url);
  await visitor.logIn("operator");
  for (const { route, method, path } of routes.filter(({ method }) => !["GET", "HEAD"].includes(method))) {
    for (const form of [undefined, { csrf: "guessed" }]) {
      if (form || route !== "POST /login") expect((await visitor.request(method, path, form)).status, route).toBe(403);
    }
  }
  expect(
    (
      await visitor.request("POST", "/api/v1/jobs/sweep/run", undefined, {
        "x-csrf-token": (await visitor.get("/"), visitor.csrf),
      })
    ).status,
  ).toBe(200);
});
