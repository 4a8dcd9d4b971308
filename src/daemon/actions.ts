import type { Actions } from "../exchanges/exchange.js";
import { exchanges } from "../exchanges/index.js";

export const actions: Actions = {
  replay: async () => (await import("../upkeep/redo.js")).replay,
  resend: async () => (await import("../upkeep/redo.js")).resend,
  cancel: async () => (await import("../upkeep/cancel.js")).cancel,
  dismiss: async () => (await import("../upkeep/redo.js")).dismiss,
  "add-user": async () => (await import("../accounts/actions.js")).addUser,
  "reset-user": async () => (await import("../accounts/actions.js")).resetUser,
  "remove-user": async () => (await import("../accounts/actions.js")).removeUser,
  "add-token": async () => (await import("../accounts/actions.js")).addToken,
  "remove-token": async () => (await import("../accounts/actions.js")).removeToken,
  "advance-sequences": async () => (await import("../upkeep/sequences.js")).advanceSequences,
  ...Object.fromEntries(exchanges.flatMap((exchange) => Object.entries(exchange.actions ?? {}))),
};
