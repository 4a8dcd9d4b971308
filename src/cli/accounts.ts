import { readFile } from "node:fs/promises";
import { text } from "node:stream/consumers";
import { Option, type Command } from "commander";
import { TOKEN_ROLES, USER_ROLES } from "../store/roles.js";
import { randomId } from "../system/durable.js";
import { aboutFile, UserError } from "../system/errors.js";
import { runAction, localActor, readSite, workOnSite } from "./on-site.js";
import { examples, printJson, printTable, wholeNumber } from "./shared.js";

interface RoleOptions {
  role?: string;
  partner?: string;
}

interface CredentialOptions {
  passwordFile?: string;
  totp?: boolean;
}

function withRole(command: Command, roles: readonly string[]): Command {
  return command
    .addOption(new Option("--role <role>", "what the account may see and do").choices(roles))
    .option("--partner <id>", "limit the account to this partner's data; implies --role partner");
}

function roleOf({ role, partner }: RoleOptions): RoleOptions {
  if (!role && !partner) throw new UserError("Give --role, or --partner.");
  return { role: role ?? "partner", partner };
}

function withCredentials(command: Command): Command {
  return command
    .option(
      "--password-file <file>",
      "read the password from the first line of this file, or from standard input for - (default: print a one-time password)",
    )
    .option("--totp", "also require a code from an authenticator app, and print its secret");
}

async function setCredentials(
  command: Command,
  action: string,
  input: { name: string },
  { passwordFile, totp }: CredentialOptions,
): Promise<void> {
  const { hashPassword, oneTimePassword } = await import("../site/accounts/secrets.js");
  const { newTotpSecret, totpUri } = await import("../site/accounts/totp.js");
  const { decodeText } = await import("../records/encodings.js");
  const given =
    passwordFile &&
    (passwordFile === "-"
      ? await text(process.stdin)
      : decodeText(await aboutFile(passwordFile, () => readFile(passwordFile))));
  const password = given?.replace(/\r?\n[^]*/, "") ?? oneTimePassword();
  const totpSecret = totp ? newTotpSecret() : undefined;
  await runAction(command, action, {
    ...input,
    passwordHash: await hashPassword(password),
    isOneTime: given === undefined,
    totpSecret,
  });
  if (given === undefined) console.log(`One-time password, to be changed at the first log-in: ${password}`);
  if (totpSecret) console.log(`For the authenticator app: ${totpUri(totpSecret, input.name)}`);
}

function defineRemove(parent: Command, noun: "user" | "token"): void {
  parent
    .command("remove")
    .description(`remove a ${noun}, with immediate effect`)
    .argument("<name>")
    .addHelpText("after", examples(`batchdock ${noun} remove old-name`))
    .action(async (name: string, _options: object, command: Command) => {
      await runAction(command, `remove-${noun}`, { name });
    });
}

function defineList(
  parent: Command,
  noun: "user" | "token",
  list: (command: Command) => Promise<Record<string, string | boolean | null>[]>,
): void {
  parent
    .command("list")
    .description(`list the ${noun}s`)
    .option("--json", "print JSON")
    .addHelpText("after", examples(`batchdock ${noun} list`))
    .action(async (options: { json?: boolean }, command: Command) => {
      const rows = await list(command);
      if (options.json) return printJson(rows);
      if (!rows[0]) return console.log(`There are no ${noun}s yet.`);
      const headings = Object.keys(rows[0]).map((name) => name.replace(/[A-Z]/g, " $&").toUpperCase());
      printTable([headings, ...rows.map((row) => Object.values(row).map((value) => String(value ?? "")))]);
    });
}

export function defineUser(program: Command): void {
  const example = examples(
    "batchdock user add night-desk --role operator",
    "batchdock user add bank-ops --partner first-bank --totp",
  );
  const user = program
    .command("user")
    .description("manage who can log in to the web console")
    .addHelpText("after", example);
  withCredentials(withRole(user.command("add"), USER_ROLES))
    .description("add a user")
    .argument("<name>")
    .addHelpText("after", example)
    .action((name: string, options: RoleOptions & CredentialOptions, command: Command) =>
      setCredentials(command, "add-user", { name, ...roleOf(options) }, options),
    );
  withCredentials(user.command("reset"))
    .description("give a user a new password, remove their second factor, and end their sessions")
    .argument("<name>")
    .addHelpText("after", examples("batchdock user reset night-desk"))
    .action((name: string, options: CredentialOptions, command: Command) =>
      setCredentials(command, "reset-user", { name }, options),
    );
  defineList(user, "user", async (command) => {
    const { storedIdentity } = await import("../site/accounts/sign-on.js");
    return readSite(command, async ({ db, keyring }) =>
      (await db.selectFrom("users").selectAll().orderBy("name").execute()).map(
        ({ name, role, partner, totp, created_at, sign_on }) => ({
          name,
          role,
          partner,
          totp: keyring.unseal(totp) !== null,
          createdAt: created_at,
          person: storedIdentity({ sign_on })?.person ?? null,
        }),
      ),
    );
  });
  defineRemove(user, "user");
}

export function defineToken(program: Command): void {
  const example = examples(
    "batchdock token add prometheus --role monitor",
    "batchdock token add case-system --partner ssa --days 365",
  );
  const token = program
    .command("token")
    .description("manage the tokens for the REST API and /metrics")
    .addHelpText("after", example);
  withRole(token.command("add"), TOKEN_ROLES)
    .description("add a token, and print it on standard output; it cannot be shown again")
    .argument("<name>")
    .option("--days <number>", "expire after this many days (default: never)", wholeNumber(1, 36_500))
    .addHelpText("after", example)
    .action(async (name: string, options: RoleOptions & { days?: number }, command: Command) => {
      const { randomSecret, secretHash } = await import("../site/accounts/secrets.js");
      const secret = `bd_${randomSecret()}`;
      const expiresAt = options.days ? new Date(Date.now() + options.days * 86_400_000).toISOString() : null;
      const input = { name, ...roleOf(options), hash: secretHash(secret), expiresAt };
      console.error(
        (await workOnSite(command, { id: randomId(), name: "add-token", input, actor: localActor() })).message,
      );
      console.log(secret);
    });
  defineList(token, "token", (command) =>
    readSite(command, ({ db }) =>
      db
        .selectFrom("tokens")
        .select(["name", "role", "partner", "created_at as createdAt", "expires_at as expiresAt"])
        .orderBy("name")
        .execute(),
    ),
  );
  defineRemove(token, "token");
}
