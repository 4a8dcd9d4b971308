import { APPEND, WRITE } from "../../../support/uploading.js";

/**
 * What the hub may answer where OpenSSH succeeds, and what must be so for that. Without the conditions, a hub that
 * refused everything would pass.
 */
export const REFUSALS = {
  "You can download only inside": ({ step }) => step.does === "open" && !(step.flags & (WRITE | APPEND)),
  "A file that has been sent cannot be read back": ({ step, open }) => step.does === "read" && open.base !== undefined,
  "Part of the file was never written": ({ step, open, seen, content }) =>
    open ? content.includes("\0") || open.isOutOfReach : step.size > (seen?.content.length ?? 0) || seen.wasCovered,
  "The hub has less of this file than the upload skips": ({ step, handle, content }) =>
    handle.flags & APPEND && step.offset > content.length,
  "This file counts as sent": ({ open, seen, books, name }) =>
    open
      ? open.isOutOfReach
      : seen?.wasCovered || (!books.newest(name) && books.taken.includes(books.latest.get(name))),
  "The file was changed or taken while it was open": ({ open, books }) => books.newest(open.name) !== open.found,
  "This would leave the end of an earlier file": ({ open, client }) => open.base.sender !== client,
  "Another session is still uploading this file": ({ name, others }) => others.some((open) => open.name === name),
  "A batch of this name was received and is still waiting for the hub": ({ step, name, books }) =>
    books.isTriggered(name) || (step.to !== undefined && books.isTriggered(step.to)),
};
