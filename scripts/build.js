import { Dist } from "./dist.js";

if (!new Dist().build()) process.exitCode = 1;
