import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { Server as TlsServer } from "node:tls";
import cookie from "@fastify/cookie";
import formbody from "@fastify/formbody";
import fastify, { type FastifyError, type FastifyReply, type FastifyRequest } from "fastify";
import { serializerCompiler, type ZodTypeProvider } from "fastify-type-provider-zod";
import { ConsoleStore } from "../../pipeline/runtime/console-store.js";
import { masked } from "../../records/findings.js";
import type { Site } from "../../site/site.js";
import { BadCursor } from "../../contract/reader.js";
import { codeOf, isTransient, messageOf, UserError } from "../../system/errors.js";
import { readPackageFile } from "../../system/package-files.js";
import { guardRoutes, isApiRequest } from "./access.js";
import { apiRoutes } from "./api/index.js";
import { monitoringRoutes } from "./monitoring.js";
import { pageRoutes, sendErrorPage } from "./pages/index.js";
import { validatorCompiler } from "./validation.js";
import { HttpError, notFound, type App, type WebContext } from "./request-context.js";

export interface WebServer {
  port: number;
  /** As "GET /files/:id". */
  routes: string[];
  /** Later connections get the certificate and the time limit of the hub's new configuration. */
  reconfigure(): void;
  close(): Promise<void>;
}

/** The pages have no script at all, and load nothing from elsewhere. */
const HEADERS = {
  "content-security-policy":
    "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
  "x-content-type-options": "nosniff",
  "referrer-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "cache-control": "no-store",
};

const ASSETS = { "console.css": "text/css; charset=utf-8", "icon.svg": "image/svg+xml" };

export async function startWeb(
  deps: Omit<WebContext, "store">,
  port = deps.hub.site.config.web.port,
): Promise<WebServer> {
  const { config, keys } = deps.hub.site;
  const { host, tls, trustedProxies } = config.web;
  const web = { ...deps, store: new ConsoleStore(deps.hub) };
  const app = fastify({
    ...(tls && { https: { cert: keys.file(tls.certificate), key: keys.file(tls.key) } }),
    trustProxy: trustedProxies.length > 0 && trustedProxies,
    frameworkErrors: refuseAddress,
    exposeHeadRoutes: false,
    forceCloseConnections: true,
    bodyLimit: 16_384,
    connectionTimeout: config.limits.idleUploadSeconds * 1000,
  }).withTypeProvider<ZodTypeProvider>();
  const routes: string[] = [];
  const close = async (): Promise<void> => {
    await app.close();
    await web.store.close();
  };
  app.addHook("onRoute", ({ method, url }) => void routes.push(...[method].flat().map((verb) => `${verb} ${url}`)));
  try {
    await addRoutes(app, web);
    await app.listen({ host, port });
  } catch (error) {
    await close();
    if (!(error instanceof Error && "syscall" in error)) throw error;
    const cause = codeOf(error) === "EADDRINUSE" ? "another program has that port" : error.message;
    throw new UserError(`The web console cannot listen on ${host}:${port}: ${cause}. Change web.host or web.port.`);
  }
  const reconfigure = (): void => reconfigureServer(app.server, deps.hub.site);
  return { port: (app.server.address() as AddressInfo).port, routes, reconfigure, close };
}

function reconfigureServer(server: Server, { config, keys }: Site): void {
  const { tls } = config.web;
  server.setTimeout(config.limits.idleUploadSeconds * 1000);
  if (tls && server instanceof TlsServer)
    server.setSecureContext({ cert: keys.file(tls.certificate), key: keys.file(tls.key) });
}

async function addRoutes(app: App, web: WebContext): Promise<void> {
  app.setValidatorCompiler(validatorCompiler);
  app.setSerializerCompiler(serializerCompiler);
  app.addHook("onRequest", (request, reply, done) => {
    reply.headers(HEADERS);
    if (request.protocol === "https") reply.header("strict-transport-security", "max-age=31536000");
    done();
  });
  // A browser reads no answer until its upload is through, and the rest of a body would block the connection's next request.
  app.addHook("onSend", ({ raw }, _reply, _payload, done) => {
    if (!raw.complete) raw.unpipe().resume();
    done();
  });
  await app.register(cookie);
  await app.register(formbody);
  guardRoutes(app, web);
  app.setErrorHandler((error: FastifyError, request, reply) =>
    sendError(toHttpError(error, request, web), request, reply),
  );
  app.setNotFoundHandler((request, reply) => sendError(notFound(), request, reply));

  for (const [name, type] of Object.entries(ASSETS)) {
    const content = readPackageFile(`assets/${name}`);
    app.get(`/assets/${name}`, { config: { access: "public" } }, (_request, reply) =>
      reply.type(type).header("cache-control", "max-age=300").send(content),
    );
  }
  await apiRoutes(app);
  monitoringRoutes(app, web);
  await pageRoutes(app, web);
}

function toHttpError(error: FastifyError, request: FastifyRequest, { hub }: WebContext): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof BadCursor) return new HttpError(400, error.message);
  if (error instanceof UserError) return new HttpError(409, error.message);
  if (error.statusCode && error.statusCode < 500) return new HttpError(error.statusCode, error.message);
  hub.log.error(
    { route: request.routeOptions.url, cause: masked(error.stack ?? messageOf(error)) },
    "a web request failed",
  );
  return isTransient(error)
    ? new HttpError(503, "The hub cannot do that at the moment. Try again later.")
    : new HttpError(500, "Internal error. The hub's log has the cause.");
}

/** The router has refused it, so no hook has run. */
function refuseAddress({ code }: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const error =
    code === "FST_ERR_MAX_PARAM_LENGTH"
      ? new HttpError(414, "A part of the address is too long.")
      : new HttpError(400, "The address is not valid. Write a % in it as %25.");
  sendError(error, request, reply.headers(HEADERS));
}

function sendError({ statusCode, message }: HttpError, request: FastifyRequest, reply: FastifyReply): FastifyReply {
  reply.code(statusCode).removeHeader("content-disposition");
  if (statusCode === 401) reply.header("www-authenticate", "Bearer");
  return isApiRequest(request)
    ? reply.type("application/json").send({ error: message })
    : sendErrorPage(reply, message);
}
