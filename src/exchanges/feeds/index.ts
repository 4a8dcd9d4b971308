import type { Exchange } from "../exchange.js";
import { formats } from "./formats.js";

export const feed: Exchange = {
  name: "feed",
  settings: {},
  roles: [],
  formats,
  jobs: [],
  migrations: () => Promise.resolve({}),
};
