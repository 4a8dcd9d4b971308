import type { Job } from "../exchanges/exchange.js";
import { exchanges } from "../exchanges/index.js";

const upkeep: Job[] = [
  {
    name: "key-expiry",
    schedule: { at: ["06:00"], zone: "UTC", days: "every day" },
    drainsQueue: true,
    load: async () => (await import("../upkeep/key-expiry.js")).warnOfExpiringKeys,
  },
  {
    name: "retention",
    schedule: { at: ["08:00"], zone: "UTC", days: "every day" },
    drainsQueue: true,
    load: async () => (await import("../upkeep/retention.js")).applyRetention,
  },
];

export const jobs: Job[] = [...exchanges.flatMap((exchange) => exchange.jobs), ...upkeep];
