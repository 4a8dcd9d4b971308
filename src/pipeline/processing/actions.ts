import type { Action } from "../../contract/exchange.js";
import { exchanges } from "../../exchanges/index.js";
import type { TaskContext } from "./task-context.js";

/** The pipeline's own actions may also use the task that runs them. */
type PipelineAction = (...args: [...Parameters<Action>, context: TaskContext]) => ReturnType<Action>;

export const actions: Record<string, (() => Promise<PipelineAction>) | undefined> = {
  replay: async () => (await import("./file-actions.js")).replay,
  resend: async () => (await import("./file-actions.js")).resend,
  cancel: async () => (await import("./cancel.js")).cancel,
  reverse: async () => (await import("./reverse.js")).reverse,
  dismiss: async () => (await import("./file-actions.js")).dismiss,
  release: async () => (await import("./hold-actions.js")).release,
  refuse: async () => (await import("./hold-actions.js")).refuse,
  "resolve-problem": async () => (await import("./resolve-problem.js")).resolveProblem,
  "add-user": async () => (await import("../../site/accounts/actions.js")).addUser,
  "reset-user": async () => (await import("../../site/accounts/actions.js")).resetUser,
  "remove-user": async () => (await import("../../site/accounts/actions.js")).removeUser,
  "add-token": async () => (await import("../../site/accounts/actions.js")).addToken,
  "remove-token": async () => (await import("../../site/accounts/actions.js")).removeToken,
  "remove-partner": async () => (await import("./retire.js")).removePartner,
  "replace-partner": async () => (await import("./retire.js")).replacePartner,
  "reclaim-partner": async () => (await import("./retire.js")).reclaimPartner,
  "set-partner-aside": async () => (await import("./retire.js")).setPartnerAside,
  "restore-partner": async () => (await import("./retire.js")).restorePartner,
  "submit-key": async () => (await import("./key-actions.js")).submitKey,
  "approve-key": async () => (await import("./key-actions.js")).announceKey,
  "add-key": async () => (await import("./key-actions.js")).announceKey,
  "reject-key": async () => (await import("./key-actions.js")).rejectKey,
  "advance-sequences": async () => (await import("./sequences.js")).advanceSequences,
  ...Object.fromEntries(exchanges.flatMap((exchange) => Object.entries(exchange.actions ?? {}))),
};
