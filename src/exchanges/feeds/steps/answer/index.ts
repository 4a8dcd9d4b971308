import { defineStep } from "../step.js";
import { settings } from "./settings.js";

export const answer = defineStep({
  name: "answer",
  description: "reply to UIQ requests from a reference file, with an audit log",
  example: "batchdock feed answer requests.txt --as uiq-request --reference people.csv -o out",
  settings,
  files: ["reference"],
  replies: true,
  load: async () => ({ run: (await import("./answer-requests.js")).answerRequests }),
});
