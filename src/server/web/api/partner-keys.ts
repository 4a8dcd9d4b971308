import { z } from "zod";
import { approveKey, rejectKey } from "../../../site/partner-keys/decisions.js";
import {
  KEY_BODY_BYTES,
  keyChanger,
  partnerKeys,
  partnerKeysSchema,
  requireDecider,
  requireSubmitter,
  submissionParams,
} from "../views/partner-keys.js";
import { errorSchema, idParams, messageSchema } from "../views/schemas.js";
import { EVERYONE, runAction, type App } from "../request-context.js";
import { idempotencyHeaders, oncePerKey } from "./idempotency.js";

const config = { access: EVERYONE };
const tags = ["Keys"];
const change = { tags, headers: idempotencyHeaders, response: { 200: messageSchema, "4xx": errorSchema } };

export function partnerKeyRoutes(api: App): void {
  api.get(
    "/partners/:id/keys",
    {
      config,
      schema: {
        tags,
        summary: "List a partner's keys with their last use, and those that wait for approval",
        params: idParams,
        response: { 200: partnerKeysSchema.describe("The keys, and those that wait for approval"), "4xx": errorSchema },
      },
    },
    ({ context, params }) => partnerKeys(context, params.id),
  );
  api.post(
    "/partners/:id/keys/submit",
    {
      config,
      bodyLimit: KEY_BODY_BYTES,
      schema: {
        ...change,
        summary: "Submit a public key for approval (the partner, or operators)",
        params: idParams,
        body: z.object({ publicKey: z.string().describe("One SSH key, or one armored PGP key") }).nullish(),
      },
    },
    (request) => {
      const { context, params, body } = request;
      requireSubmitter(context, params.id);
      const input = { partner: params.id, publicKey: body?.publicKey ?? "" };
      return oncePerKey(request, async (id) => ({ message: await runAction(context, "submit-key", input, id) }));
    },
  );
  api.post(
    "/partners/:id/keys/:submission/approve",
    {
      config,
      schema: {
        ...change,
        summary: "Put a submitted key to use (operators)",
        params: submissionParams,
        body: z
          .strictObject({
            until: z.string().optional().describe("The old key's last day. The default is in 30 days"),
            replaces: z.string().optional().describe("Of several SSH keys: a fingerprint, all or none"),
          })
          .nullish(),
      },
    },
    (request) => {
      const { context, params, body } = request;
      requireDecider(context, params.id);
      return oncePerKey(request, async (id) => {
        const { message, warning } = await approveKey(
          keyChanger(context, id),
          params.id,
          params.submission,
          body ?? {},
        );
        return { message: warning ? `${message} ${warning}` : message };
      });
    },
  );
  api.post(
    "/partners/:id/keys/:submission/reject",
    {
      config,
      schema: {
        ...change,
        summary: "Reject a submitted key (operators)",
        params: submissionParams,
        body: z.object({ reason: z.string().describe("The partner is told it") }).nullish(),
      },
    },
    (request) => {
      const { context, params, body } = request;
      requireDecider(context, params.id);
      return oncePerKey(request, async (id) => ({
        message: await rejectKey(keyChanger(context, id), params.id, params.submission, body?.reason ?? ""),
      }));
    },
  );
}
