import type { Command } from "commander";
import { examples } from "../shared.js";
import { defineChanges } from "./changes.js";
import { defineExceptions } from "./exceptions.js";
import { defineRequests } from "./requests.js";
import { defineRespond } from "./respond.js";
import { defineUat } from "./uat.js";

export function defineE4641(program: Command): void {
  const e4641 = program
    .command("e4641")
    .description("track asset verification requests; as a bank, answer them and get certified")
    .addHelpText("after", examples("batchdock e4641 requests --overdue", "batchdock e4641 uat -o uat"));
  for (const define of [defineRequests, defineChanges, defineExceptions, defineRespond, defineUat]) define(e4641);
}
