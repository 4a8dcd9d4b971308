import type { VNode } from "preact";
import { z } from "zod";
import { usualLastDay } from "../../../site/partner-keys/change-keys.js";
import { approveKey, rejectKey } from "../../../site/partner-keys/decisions.js";
import { submitForm } from "../forms.js";
import {
  KEY_BODY_BYTES,
  keyChanger,
  partnerKeys,
  requireDecider,
  requireSubmitter,
  submissionParams,
  type PartnerKeys,
} from "../views/partner-keys.js";
import { idParams } from "../views/schemas.js";
import { EVERYONE, runAction, type App, type RequestContext } from "../request-context.js";
import { Csrf } from "./controls.js";
import { sendPage } from "./frame.js";
import { Badge, Card, FactList, Note, Table, Time } from "./parts.js";

const config = { access: EVERYONE };
const STATE_TONES = { current: "good", old: "warn", ended: "bad" } as const;
const pathOf = (id: string): string => `/partners/${id}/keys`;

export function partnerKeyPages(app: App): void {
  app.get(
    "/partners/:id/keys",
    { config, schema: { params: idParams } },
    async ({ context, params: { id } }, reply) => {
      const { keys, submitted } = await partnerKeys(context, id);
      return sendPage(reply, {
        title: `Keys of ${id}`,
        actions: (
          <a class="button" href={`/partners/${id}`}>
            Back to {id}
          </a>
        ),
        children: (
          <>
            {submitted.map((key) => (
              <Card title="Waiting for approval">
                <FactList
                  facts={{
                    Key: `${key.kind.toUpperCase()}, ${key.description}`,
                    Fingerprint: <code>{key.fingerprint}</code>,
                    Submitted: (
                      <>
                        <Time at={key.submittedAt} />, by {key.submittedBy}
                      </>
                    ),
                  }}
                />
                {key.weaknesses.length > 0 && <Note tone="warn">This key is weak. {key.weaknesses.join(" ")}</Note>}
                {context.role === "operator" && (
                  <Decision context={context} path={`${pathOf(id)}/${key.id}`} kind={key.kind} keys={keys} />
                )}
              </Card>
            ))}
            <KeysCard keys={keys} />
            {context.role !== "auditor" && <SubmitCard context={context} id={id} />}
          </>
        ),
      });
    },
  );

  const text = z.string().default("");
  app.post(
    "/partners/:id/keys/submit",
    { config, bodyLimit: KEY_BODY_BYTES, schema: { params: idParams, body: z.object({ publicKey: text }) } },
    ({ context, params: { id }, body: { publicKey } }, reply) => {
      requireSubmitter(context, id);
      return submitForm(reply, pathOf(id), async (actionId) => ({
        tone: "good",
        text: await runAction(context, "submit-key", { partner: id, publicKey }, actionId),
      }));
    },
  );

  const overlap = z.object({ until: z.string().optional(), replaces: z.string().optional() });
  app.post(
    "/partners/:id/keys/:submission/approve",
    { config, schema: { params: submissionParams, body: overlap } },
    ({ context, params: { id, submission }, body }, reply) => {
      requireDecider(context, id);
      return submitForm(reply, pathOf(id), async (actionId) => ({
        tone: "good",
        text: (await approveKey(keyChanger(context, actionId), id, submission, body)).message,
      }));
    },
  );

  app.post(
    "/partners/:id/keys/:submission/reject",
    { config, schema: { params: submissionParams, body: z.object({ reason: text }) } },
    ({ context, params: { id, submission }, body: { reason } }, reply) => {
      requireDecider(context, id);
      return submitForm(reply, pathOf(id), async (actionId) => ({
        tone: "plain",
        text: await rejectKey(keyChanger(context, actionId), id, submission, reason),
      }));
    },
  );
}

function KeysCard({ keys }: Pick<PartnerKeys, "keys">): VNode {
  return (
    <Card title="Keys">
      <Table
        label="Keys"
        items={keys}
        empty="This partner has no keys."
        columns={[
          { heading: "Kind", cell: ({ kind }) => kind.toUpperCase() },
          {
            heading: "Key",
            kind: "wraps",
            cell: ({ fingerprint, description, weaknesses }) => (
              <>
                <code>{fingerprint}</code>
                <div class="soft">{description}</div>
                {weaknesses.length > 0 && (
                  <div>
                    <Badge word="weak" tone="warn" /> {weaknesses.join(" ")}
                  </div>
                )}
              </>
            ),
          },
          { heading: "State", cell: ({ state }) => <Badge word={state} tone={STATE_TONES[state]} /> },
          { heading: "Last day", cell: ({ until }) => until },
          { heading: "Last used", cell: ({ lastUsedAt }) => (lastUsedAt ? <Time at={lastUsedAt} /> : "Not seen yet") },
        ]}
      />
    </Card>
  );
}

function SubmitCard({ context, id }: { context: RequestContext; id: string }): VNode {
  return (
    <Card title="Submit a new key">
      <p class="soft">It does nothing until an operator approves it. The old key then works for a while longer.</p>
      <form class="stack" method="post" action={`${pathOf(id)}/submit`}>
        <Csrf context={context} />
        <label>
          Public key
          <small>One SSH key (the .pub file), or one armored PGP key. Never paste a private key.</small>
          <textarea name="publicKey" rows={6} required spellcheck={false} autocomplete="off" />
        </label>
        <button class="primary">Submit key</button>
      </form>
    </Card>
  );
}

interface DecisionProps extends Pick<PartnerKeys, "keys"> {
  context: RequestContext;
  path: string;
  kind: string;
}

function Decision({ context, path, kind, keys }: DecisionProps): VNode {
  const choices = keys.filter((key) => kind === "ssh" && key.kind === "ssh" && key.state === "current");
  return (
    <>
      <p class="soft">Confirm the fingerprint with a contact that you know, by telephone for example.</p>
      <form class="filters" method="post" action={`${path}/approve`}>
        <Csrf context={context} />
        {choices.length > 0 && (
          <label>
            Replaces
            <select name="replaces" required>
              {choices.length > 1 && <option value="">Choose</option>}
              {choices.map(({ fingerprint }) => (
                <option value={fingerprint}>{fingerprint}</option>
              ))}
              {choices.length > 1 && <option value="all">All SSH keys</option>}
              <option value="none">None: keep the others</option>
            </select>
          </label>
        )}
        <label>
          Old key works until
          <input type="date" name="until" required value={usualLastDay(context.config, context.now)} />
        </label>
        <button class="primary">Approve</button>
      </form>
      <form class="sign-off" method="post" action={`${path}/reject`}>
        <Csrf context={context} />
        <label>
          Reason, which the partner is told
          <input name="reason" required maxLength={1000} autocomplete="off" />
        </label>
        <button>Reject</button>
      </form>
    </>
  );
}
