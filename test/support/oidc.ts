import { generateKeyPairSync, sign } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";
import { ConsoleClient } from "./web.js";

export const CLIENT = { id: "batchdock", secret: "a secret: with+marks/that%need encoding" };

export const newSigningKey = () => generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey;

/** A real provider, on another site than the hub as browsers count them. `people` has each subject's claims. */
export class TestProvider {
  people = {};
  key = newSigningKey();
  isDown = false;

  async start(hubUrl) {
    this.server = createServer().listen(0, "127.0.0.2");
    await once(this.server, "listening");
    this.issuer = `http://127.0.0.2:${this.server.address().port}`;
    const provider = new Provider(this.issuer, {
      clients: [
        { client_id: CLIENT.id, client_secret: CLIENT.secret, redirect_uris: [`${hubUrl}/login/sso/callback`] },
      ],
      jwks: { keys: [this.key.export({ format: "jwk" })] },
      cookies: { keys: ["for tests"] },
      pkce: { required: () => true },
      acrValues: ["aal1", "aal2"],
      claims: { openid: ["sub", "amr", "acr"], profile: ["preferred_username", "groups", "org", "realm_access"] },
      features: { devInteractions: { enabled: false } },
      ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
      findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, ...this.people[sub] }) }),
    });
    provider.use(async (context, next) => {
      await next();
      if (this.forgery && context.body?.id_token) context.body.id_token = this.forged(context.body.id_token);
    });
    const answer = provider.callback();
    this.server.on("request", (request, response) => {
      if (this.isDown) request.socket.destroy();
      else if (request.url.startsWith("/interaction/")) void this.interact(provider, request, response);
      else void answer(request, response);
    });
    return this;
  }

  /** The provider's log-in page, which believes whoever fills it in. */
  async interact(provider, request, response) {
    if (request.method === "GET") {
      response.setHeader("content-type", "text/html");
      return response.end('<form method="post"><input name="sub"><button>Sign in</button></form>');
    }
    const { sub, amr = "pwd", acr = "aal1" } = Object.fromEntries(new URLSearchParams(await text(request)));
    if (!sub) return provider.interactionFinished(request, response, { error: "access_denied" });
    const grant = new provider.Grant({ accountId: sub, clientId: CLIENT.id });
    grant.addOIDCScope("openid profile email");
    const result = { login: { accountId: sub, amr: amr.split(" "), acr }, consent: { grantId: await grant.save() } };
    return provider.interactionFinished(request, response, result);
  }

  /** `forgery` has `claims` to change in each ID token, or another `key` to sign it with. */
  forged(token) {
    const { claims, key = this.key } = this.forgery;
    const [header, payload] = token.split(".");
    const changed = JSON.stringify({ ...JSON.parse(Buffer.from(payload, "base64url")), ...claims });
    const signed = `${header}.${Buffer.from(changed).toString("base64url")}`;
    return `${signed}.${sign("sha256", Buffer.from(signed), key).toString("base64url")}`;
  }

  /** Takes a client of the hub as far as the provider's answer, and returns the path that it is sent back to. */
  async callbackFor(client, form, next = "/") {
    const browser = new ConsoleClient("");
    const start = await client.get(`/login/sso?${new URLSearchParams({ next })}`);
    const page = await browser.get(start.location);
    const resume = await browser.request("POST", this.issuer + page.location, form);
    const { pathname, search } = new URL((await browser.get(resume.location)).location);
    return pathname + search;
  }

  close() {
    this.server.close();
    this.server.closeAllConnections();
  }
}
