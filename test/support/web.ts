import { hashPassword, randomSecret, secretHash } from "../../dist/site/accounts/secrets.js";
import { accountXml, aesBank, AGENCY, encrypted, requestsCsv, responseFile, responseXml } from "./e4641-files.js";
import { account, accountFile, benefit, benefitFile, STATE } from "./ebt-files.js";
import { batchOf, member, renewal, sendBatch, SUBMITTER } from "./edits-files.js";
import { TestSite } from "./site.js";

export const PASSWORD = "a long enough password";
export const MARKUP = '<img src=x id="planted">';

let passwordHash;

export const act = (site, name, input) => site.run({ id: randomSecret(), name, input, actor: "tester" });

/** A user and a token of each name. A name that is not a role is a partner's id. */
export async function addAccounts(site, names) {
  passwordHash ??= await hashPassword(PASSWORD);
  site.tokens = {};
  for (const name of names) {
    const role = ["operator", "auditor", "monitor"].includes(name)
      ? { role: name }
      : { role: "partner", partner: name };
    site.tokens[name] = randomSecret();
    await act(site, "add-token", { name, ...role, hash: secretHash(site.tokens[name]), expiresAt: null });
    if (name !== "monitor") await act(site, "add-user", { name, ...role, passwordHash, isOneTime: false });
  }
}

/** Another operator's user, after `addAccounts`. */
export async function addOperator(site, name) {
  await act(site, "add-user", { name, role: "operator", passwordHash, isOneTime: false });
}

/** A site with some of everything, with markup wherever a partner can put text. `ids` has its notable files. */
export async function filledSite(settings = {}) {
  const partners = [
    STATE,
    AGENCY,
    aesBank(),
    SUBMITTER,
    { id: "hra", exchange: "edits", role: "agency" },
    { ...STATE, id: "other-state", clientNumber: "1000", trigger: ".EOB" },
    aesBank("other-bank"),
    { ...SUBMITTER, id: "other-clinic", submitterId: "0999" },
  ];
  const site = await TestSite.create(partners, { web: { port: 0 }, ...settings });
  const people = [
    account({ ssn: "900330001", address2: "SSN 900555333" }),
    account({ caseNumber: "200000002", last: "<b id=planted>", ssn: "900330002", state: "99", born: "19759999" }),
  ];
  const accounts = await site.send("mdhs", `inbound/${MARKUP}.txt`, accountFile(people));
  const benefits = await site.send(
    "mdhs",
    "inbound/benefits.txt",
    benefitFile([benefit({ document: "D1" }), ...Array.from({ length: 30 }, () => benefit({ caseNumber: "404" }))]),
  );
  const rejected = await site.send("mdhs", "inbound/notes.txt", "Dear hub,\n");
  const submission = await site.send(
    "ssa",
    "submissions/requests.csv",
    requestsCsv([
      { remarks: `${MARKUP} see acct 7700412`, address: "SSN 900555333", zip: "07102-1234" },
      { request_id: "2" },
      { request_id: "3", start: "=1+1" },
    ]),
  );
  await site.run("e4641-requests");
  const answers = [
    responseXml("1", {
      accounts: [accountXml()],
      remarks: `${MARKUP.replace("<", "&lt;")} acct 12-345-6789 ssn 900.55.5666`,
    }),
    responseXml("2", { accounts: [accountXml({ type: '<accountType code="DDA"/>' })] }),
  ];
  const responses = await site.send("first-bank", "responses/responses.aes", await encrypted(responseFile(answers)));
  const batch = await sendBatch(
    site,
    batchOf([
      renewal(
        {
          caseNumber: "00000000001A",
          residence: ["310", "SSN 900 55 5333", "2C", "QUEENS", "NY", "11368", "7185550100"],
        },
        [member({ ssn: "900110001" })],
      ),
      renewal({ type: "FAX" }),
    ]),
  );
  await addAccounts(site, [
    "operator",
    "auditor",
    "monitor",
    "mdhs",
    "first-bank",
    "ssa",
    "clinic",
    "other-state",
    "other-bank",
    "other-clinic",
  ]);
  const files = { accounts, benefits, rejected, submission, responses, batch, output: accounts.outputs[0] };
  return Object.assign(site, { ids: Object.fromEntries(Object.entries(files).map(([name, { id }]) => [name, id])) });
}

/** Calls the API with the token of a name. */
export async function api(site, name, path, { headers = {}, ...options } = {}) {
  const response = await fetch(`${site.url}${path.startsWith("/") ? "" : "/api/v1/"}${path}`, {
    ...options,
    headers: { authorization: `Bearer ${site.tokens[name]}`, ...headers },
  });
  const text = await response.text();
  return {
    status: response.status,
    text,
    json: response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : undefined,
  };
}

/** The hidden fields of a page's form. */
export function fieldsOf({ text }, action) {
  const form = text.split("<form").find((part) => part.includes(`action="${action}"`));
  if (!form) throw new Error(`The page has no form for ${action}.`);
  const inputs = form.split("</form>")[0].matchAll(/type="hidden" name="(\w+)" value="([^"]*)"/g);
  return Object.fromEntries([...inputs].map(([, name, value]) => [name, value]));
}

/** A page's first note, as "good: Its text". */
export function bannerOf({ text }) {
  return /<p class="note (\w+)"[^>]*>([^<]*)/.exec(text)?.slice(1).join(": ");
}

/** An HTTP client for the console. It stores cookies, and follows no redirect. */
export class ConsoleClient {
  cookies = new Map();

  constructor(url, headers = {}) {
    Object.assign(this, { url, headers });
  }

  async request(method, path, form, headers = {}) {
    const cookie = [...this.cookies].map(([name, value]) => `${name}=${value}`).join("; ");
    const response = await fetch(this.url + path, {
      method,
      body: form instanceof FormData ? form : form && new URLSearchParams(form),
      redirect: "manual",
      headers: { cookie, ...this.headers, ...headers },
    });
    for (const line of response.headers.getSetCookie()) this.cookies.set(...line.split(";")[0].split("="));
    const text = await response.text();
    this.csrf = /name="csrf" value="([^"]+)"/.exec(text)?.[1] ?? this.csrf;
    return { status: response.status, text, headers: response.headers, location: response.headers.get("location") };
  }

  get = (path) => this.request("GET", path);
  post = (path, form = {}) => this.request("POST", path, { csrf: this.csrf, ...form });

  async logIn(name, form = {}) {
    await this.get("/login");
    const result = await this.post("/login", { name, password: PASSWORD, ...form });
    if (result.status === 303) await this.get("/account");
    return result;
  }
}
