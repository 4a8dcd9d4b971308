import type { Actions } from "../../contract/exchange.js";
import { exchanges } from "../../exchanges/index.js";

export const actions: Actions = {
  replay: async () => (await import("./file-actions.js")).replay,
  resend: async () => (await import("./file-actions.js")).resend,
  cancel: async () => (await import("./cancel.js")).cancel,
  dismiss: async () => (await import("./file-actions.js")).dismiss,
  release: async () => (await import("./hold-actions.js")).release,
  refuse: async () => (await import("./hold-actions.js")).refuse,
  "resolve-problem": async () => (await import("./resolve-problem.js")).resolveProblem,
  "add-user": async () => (await import("../../site/accounts/actions.js")).addUser,
  "reset-user": async () => (await import("../../site/accounts/actions.js")).resetUser,
  "remove-user": async () => (await import("../../site/accounts/actions.js")).removeUser,
  "add-token": async () => (await import("../../site/accounts/actions.js")).addToken,
  "remove-token": async () => (await import("../../site/accounts/actions.js")).removeToken,
  "advance-sequences": async () => (await import("./sequences.js")).advanceSequences,
  ...Object.fromEntries(exchanges.flatMap((exchange) => Object.entries(exchange.actions ?? {}))),
};
