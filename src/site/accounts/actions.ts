// The commands hash a secret before they send it, so no secret reaches the daemon or the audit trail.
import { z } from "zod";
import type { Config } from "../../config/schema.js";
import type { Action } from "../../contract/exchange.js";
import { UserError } from "../../system/errors.js";
import { ACCOUNT_NAME, TOKEN_ROLES } from "../../store/roles.js";

const named = z.object({ name: z.string() });
const account = named.extend({ role: z.enum(TOKEN_ROLES), partner: z.string().optional() });
const credentials = named.extend({
  passwordHash: z.string(),
  isOneTime: z.boolean(),
  totpSecret: z.string().optional(),
});

function checkAccount(
  config: Config,
  input: unknown,
): { name: string; role: z.infer<typeof account>["role"]; partner: string | null; created_at: string } {
  const { name, role, partner = null } = account.parse(input);
  if (!ACCOUNT_NAME.test(name))
    throw new UserError("A name has up to 64 lower-case letters, digits, dots, dashes and @.");
  if ((role === "partner") !== (partner !== null))
    throw new UserError("The role partner needs --partner, and no other role takes it.");
  if (partner !== null && !config.partners.has(partner)) throw new UserError(`There is no partner "${partner}".`);
  return { name, role, partner, created_at: new Date().toISOString() };
}

const describe = ({ role, partner }: { role: string; partner: string | null }): string =>
  partner ? `for the partner ${partner}` : `as ${role}`;

export const addUser: Action = async ({ db, config, keyring }, input) => {
  const user = checkAccount(config, input);
  const { passwordHash, isOneTime, totpSecret } = credentials.parse(input);
  const added = await db
    .insertInto("users")
    .values({
      ...user,
      password_hash: passwordHash,
      must_change: Number(isOneTime),
      totp: keyring.seal(totpSecret ?? null),
      totp_step: 0,
    })
    .onConflict((conflict) => conflict.doNothing())
    .returning("name")
    .executeTakeFirst();
  if (!added) throw new UserError(`There is a user "${user.name}" already.`);
  return `Added the user ${user.name}, ${describe(user)}.`;
};

export const resetUser: Action = async ({ db, keyring }, input) => {
  const { name, passwordHash, isOneTime, totpSecret } = credentials.parse(input);
  const user = await db.selectFrom("users").select("sign_on").where("name", "=", name).executeTakeFirst();
  if (user?.sign_on)
    throw new UserError(`${name} uses single sign-on, and has no password here. user remove ends their sessions.`);
  const changes = {
    password_hash: passwordHash,
    must_change: Number(isOneTime),
    totp: keyring.seal(totpSecret ?? null),
  };
  if (!(await db.updateTable("users").set(changes).where("name", "=", name).returning("name").executeTakeFirst())) {
    throw new UserError(`There is no user "${name}".`);
  }
  await db.deleteFrom("sessions").where("user_name", "=", name).execute();
  return `Reset the password and second factor of ${name}, and ended their sessions.`;
};

export const removeUser: Action = async ({ db }, input) => {
  const { name } = named.parse(input);
  if (!(await db.deleteFrom("users").where("name", "=", name).returning("name").executeTakeFirst()))
    throw new UserError(`There is no user "${name}".`);
  await db.deleteFrom("sessions").where("user_name", "=", name).execute();
  return `Removed the user ${name}, and ended their sessions.`;
};

export const addToken: Action = async ({ db, config }, input) => {
  const token = checkAccount(config, input);
  const { hash, expiresAt } = z.object({ hash: z.string(), expiresAt: z.string().nullable() }).parse(input);
  const added = await db
    .insertInto("tokens")
    .values({ ...token, hash, expires_at: expiresAt })
    .onConflict((conflict) => conflict.doNothing())
    .returning("name")
    .executeTakeFirst();
  if (!added) throw new UserError(`There is a token "${token.name}" already.`);
  return `Added the token ${token.name}, ${describe(token)}.`;
};

export const removeToken: Action = async ({ db }, input) => {
  const { name } = named.parse(input);
  if (!(await db.deleteFrom("tokens").where("name", "=", name).returning("name").executeTakeFirst()))
    throw new UserError(`There is no token "${name}".`);
  return `Removed the token ${name}.`;
};
