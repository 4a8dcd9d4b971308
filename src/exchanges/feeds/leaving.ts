import { unfinished, type Leaving } from "../../contract/leaving.js";
import { receiversOf } from "./receivers.js";
import { routesOf } from "./routes.js";

export const leaving: Leaving = {
  openItems({ config }, name) {
    const senders = [...config.partners.values()]
      .filter((partner) => partner.exchange === "feed" && partner.id !== name)
      .filter((partner) => routesOf(partner).flatMap(receiversOf).includes(name))
      .map(({ id }) => id);
    const effect = `Change the settings of ${senders.join(", ")}, or later files go to the id's next owner.`;
    return Promise.resolve(unfinished("Feeds that deliver to it", senders.length, effect));
  },
};
