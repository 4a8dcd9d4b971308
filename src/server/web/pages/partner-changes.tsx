// The pages on which an operator adds, changes, suspends and resumes a partner.
import type { FastifyReply } from "fastify";
import type { VNode } from "preact";
import { z } from "zod";
import type { Partner } from "../../../config/schema.js";
import type { Role } from "../../../contract/exchange.js";
import { exchanges, roleOf } from "../../../exchanges/index.js";
import { whyNotEditable } from "../../../site/partners/editable.js";
import { submitForm } from "../forms.js";
import { notFound, STAFF, type App, type Outcome, type RequestContext } from "../request-context.js";
import {
  addFromWeb,
  changeFromWeb,
  PARTNER_BODY_BYTES,
  setSuspension,
  SUSPENSION_ACTIONS,
  writtenSettings,
  type ChangeResult,
} from "../views/partner-changes.js";
import { RefusedChange } from "../views/partner-errors.js";
import { asYaml, changeOf, formValuesOf, valuesToShowAgain, type FormValues } from "../views/partner-form.js";
import { idParams } from "../views/schemas.js";
import { visiblePartner } from "../views/site.js";
import { ActionButton, hrefOf } from "./controls.js";
import { sendPage, type PageProps } from "./frame.js";
import { PartnerForm, type PartnerFormProps } from "./partner-form.js";
import { Card, Note, Table, words } from "./parts.js";

/** No partner's id starts with an underscore. */
export const NEW_PARTNER = "/partners/_new";

const KINDS = exchanges.flatMap(({ name, roles }) => roles.map((role) => ({ exchange: name, role })));

type Kind = (typeof KINDS)[number];
type FormState = Pick<PartnerFormProps, "values" | "problems" | "dropped">;

const config = { access: ["operator" as const] };
const formRoute = { config, bodyLimit: PARTNER_BODY_BYTES };
const body = z.record(z.string(), z.string());

export function partnerChangePages(app: App): void {
  addPages(app);
  settingsPages(app);
  for (const action of SUSPENSION_ACTIONS) {
    app.post(`/partners/:id/${action}`, { config, schema: { params: idParams } }, ({ context, params }, reply) => {
      const { id } = visiblePartner(context, params.id);
      return submitForm(reply, `/partners/${id}`, async () => outcomeOf(await setSuspension(context, id, action)));
    });
  }
}

function addPages(app: App): void {
  const querystring = z.object({ exchange: z.string().optional(), role: z.string().optional() });
  app.get(NEW_PARTNER, { config, schema: { querystring } }, async ({ context, query }, reply) => {
    const reason = await whyNotEditable(context.web.hub.site);
    if (reason) return sendPage(reply, { title: "Add a partner", children: <Note tone="warn">{reason}</Note> });
    return sendPage(reply, query.exchange ? addPage(context, kindOf(query), { values: {} }) : kindsPage());
  });
  app.post(NEW_PARTNER, { ...formRoute, schema: { body } }, ({ context, body: typed }, reply) => {
    const kind = kindOf(typed);
    const { exchange, role } = kind;
    const id = typed.id?.trim() ?? "";
    return submitOrShowAgain(reply, {
      to: `/partners/${id}`,
      role,
      typed,
      act: () => addFromWeb(context, { id, exchange, role: role.name, ...changeOf(typed, {}, role) }),
      page: (state) => addPage(context, kind, state),
    });
  });
}

function settingsPages(app: App): void {
  const path = "/partners/:id/settings";
  app.get(path, { config: { access: STAFF }, schema: { params: idParams } }, async ({ context, params }, reply) => {
    const partner = visiblePartner(context, params.id);
    const { settings, version, whyNotEditable: reason } = await writtenSettings(context, partner.id);
    if (context.role === "operator" && !reason) {
      const values = { ...formValuesOf(settings, roleOf(partner)), version };
      return sendPage(reply, changePage(context, partner, { entry: settings, values }));
    }
    return sendPage(reply, {
      title: `Settings of ${partner.id}`,
      children: (
        <>
          {reason && <Note tone="warn">{reason}</Note>}
          <Card>
            <pre>{asYaml(settings)}</pre>
          </Card>
        </>
      ),
    });
  });
  app.post(
    path,
    { ...formRoute, schema: { params: idParams, body } },
    async ({ context, params, body: typed }, reply) => {
      const partner = visiblePartner(context, params.id);
      const role = roleOf(partner);
      const { settings: entry, version: current } = await writtenSettings(context, partner.id);
      // Without a version, a form would undo whatever it has no field for.
      const { version = "" } = typed;
      return submitOrShowAgain(reply, {
        to: `/partners/${partner.id}`,
        role,
        typed,
        act: () => changeFromWeb(context, partner.id, { ...changeOf(typed, entry, role), version }),
        page: (state) => changePage(context, partner, { ...state, entry }, version !== current),
      });
    },
  );
}

interface Submission {
  to: string;
  role: Role;
  typed: FormValues;
  act: () => Promise<ChangeResult>;
  page: (state: FormState) => PageProps;
}

/** A refused form is answered with itself. A redirect would have to store what was typed. */
async function submitOrShowAgain(
  reply: FastifyReply,
  { to, role, typed, act, page }: Submission,
): Promise<FastifyReply> {
  try {
    return await submitForm(reply, to, async () => outcomeOf(await act()));
  } catch (error) {
    if (!(error instanceof RefusedChange)) throw error;
    const values = valuesToShowAgain(typed, role);
    const dropped = Object.keys(typed).filter((name) => typed[name] && !(name in values));
    return sendPage(reply.code(error.statusCode), page({ values, problems: error.problems, dropped }));
  }
}

function outcomeOf({ message, changed, warnings }: ChangeResult): Outcome {
  const tone = warnings.length > 0 ? "warn" : changed ? "good" : "plain";
  return { tone, text: [message, ...warnings.map((warning) => `Warning: ${warning}`)].join(" ") };
}

function kindOf({ exchange, role }: FormValues): Kind {
  const kind = KINDS.find((each) => each.exchange === exchange && each.role.name === (role ?? each.role.name));
  if (!kind) throw notFound();
  return kind;
}

function kindsPage(): PageProps {
  const folders = ({ role }: Kind, isInbox: boolean): string =>
    role.folders.flatMap(({ name, inbox }) => (Boolean(inbox) === isInbox ? name : [])).join(", ");
  const link = ({ exchange, role }: Kind): VNode => (
    <a href={hrefOf(NEW_PARTNER, { exchange, role: role.name })}>{`${exchange} ${role.name}`}</a>
  );
  return {
    title: "Add a partner",
    lead: "Choose its exchange and role. They cannot be changed later.",
    children: (
      <Card>
        <Table
          label="Exchanges and roles"
          items={KINDS}
          columns={[
            { heading: "Exchange and role", cell: link },
            { heading: "Sends to", cell: (kind) => folders(kind, true) },
            { heading: "Fetches from", cell: (kind) => folders(kind, false) },
          ]}
        />
      </Card>
    ),
  };
}

function addPage(context: RequestContext, { exchange, role }: Kind, state: FormState): PageProps {
  return {
    title: "Add a partner",
    lead: `${exchange} ${role.name}${role.mustEncrypt ? ". It must have a PGP or an AES Crypt key." : ""}`,
    children: (
      <PartnerForm context={context} action={NEW_PARTNER} role={role} {...state}>
        <input type="hidden" name="exchange" value={exchange} />
        <input type="hidden" name="role" value={role.name} />
        <button class="primary">Add partner</button>
        <a class="button" href="/partners">
          Cancel
        </a>
      </PartnerForm>
    ),
  };
}

function changePage(
  context: RequestContext,
  partner: Partner,
  state: FormState & Pick<PartnerFormProps, "entry">,
  isStale = false,
): PageProps {
  const action = `/partners/${partner.id}/settings`;
  return {
    title: `Settings of ${partner.id}`,
    lead: `${partner.exchange} ${partner.role}`,
    actions: isStale && (
      <a class="button" href={action}>
        Load the current settings
      </a>
    ),
    children: (
      <PartnerForm context={context} action={action} role={roleOf(partner)} {...state}>
        <input type="hidden" name="version" value={state.values.version} />
        <button class="primary">Save changes</button>
        <a class="button" href={`/partners/${partner.id}`}>
          Cancel
        </a>
      </PartnerForm>
    ),
  };
}

/** For the top of a partner's page. */
export async function partnerActions(context: RequestContext, { id, suspended }: Partner): Promise<VNode | null> {
  if (context.partner) return null;
  const action = suspended ? "resume" : "suspend";
  const mayEdit = context.role === "operator" && !(await whyNotEditable(context.web.hub.site));
  return (
    <>
      <a class="button" href={`/partners/${id}/settings`}>
        Settings
      </a>
      {mayEdit && (
        <ActionButton context={context} action={`/partners/${id}/${action}`}>
          {words(action)}
        </ActionButton>
      )}
      {context.role === "operator" && (
        <a class="button" href={`/partners/${id}/remove`}>
          Remove…
        </a>
      )}
    </>
  );
}

/** Tells an operator why the buttons that change partners are missing. */
export async function notEditableNote({ role, web }: RequestContext): Promise<VNode | null> {
  const reason = role === "operator" && (await whyNotEditable(web.hub.site));
  return reason ? <Note tone="plain">Partners cannot be changed here. {reason}</Note> : null;
}
