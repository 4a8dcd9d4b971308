import type { Actions } from "../exchanges/exchange.js";
import { exchanges } from "../exchanges/index.js";

export const actions: Actions = {
  replay: async () => (await import("../upkeep/redo.js")).replay,
  resend: async () => (await import("../upkeep/redo.js")).resend,
  dismiss: async () => (await import("../upkeep/redo.js")).dismiss,
  "advance-sequences": async () => (await import("../upkeep/sequences.js")).advanceSequences,
  ...Object.fromEntries(exchanges.flatMap((exchange) => Object.entries(exchange.actions ?? {}))),
};
