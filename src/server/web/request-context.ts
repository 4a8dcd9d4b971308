import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import type { ConsoleStore } from "../../pipeline/runtime/console-store.js";
import type { AccountRole } from "../../store/roles.js";
import type { Partner } from "../../config/schema.js";
import type { Hub } from "../../pipeline/hub.js";
import { auditEntry } from "../../store/audit.js";
import type { Reader } from "../../contract/reader.js";
import type { UserRow } from "../../store/tables.js";
import { randomId } from "../../system/durable.js";

export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

export interface WebContext {
  hub: Hub;
  store: ConsoleStore;
  sftpPort?: number;
  /** Reads the configuration again if it has changed. */
  refresh(): Promise<void>;
}

/** One authenticated request, from a logged-in user or with a token. */
export interface RequestContext extends Reader {
  web: WebContext;
  name: string;
  /** What the provider calls a user of single sign-on, whose `name` is only an id. */
  person?: string;
  role: AccountRole;
  /** Set if the role is `partner`. The request may then see only this partner's data. */
  partner?: Partner;
  /** In which pages show times and count days. */
  zone: string;
  /** For the audit trail. */
  actor: string;
  session?: { secret: string; csrf: string; user: UserRow };
  /** Of the form that led to this page. */
  outcome?: Outcome;
}

/** What an action did, for a banner. */
export interface Outcome {
  tone: "good" | "plain" | "warn" | "bad";
  text: string;
  links?: { href: string; label: string }[];
}

export const STAFF: AccountRole[] = ["operator", "auditor"];
export const EVERYONE: AccountRole[] = [...STAFF, "partner"];

declare module "fastify" {
  interface FastifyContextConfig {
    /** Required on every route. */
    access?: "public" | AccountRole[];
  }
  interface FastifyRequest {
    context: RequestContext;
  }
}

export class HttpError extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}

/** Also used for another partner's data, so that the answer does not reveal that it exists. */
export function notFound(): HttpError {
  return new HttpError(404, "There is nothing at this address.");
}

export function requireRole({ role }: RequestContext, allowed: AccountRole[]): void {
  if (!allowed.includes(role)) throw new HttpError(403, `The role ${role} may not do this.`);
}

/** Resolves once the entry is on disk. Wait for it before showing the audited data. */
export async function audit(
  { web, actor }: Pick<RequestContext, "web" | "actor">,
  action: string,
  detail: string,
): Promise<void> {
  await web.store.write({ audit: auditEntry(actor, action, detail) });
}

/** With the id of an earlier call, it changes nothing and returns that call's message. */
export async function runAction(
  { web, actor }: RequestContext,
  name: string,
  input: object,
  id = randomId(),
): Promise<string> {
  return (await web.hub.run({ id, name, input, actor })).message ?? "";
}
