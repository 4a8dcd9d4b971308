// The page to go on to after a log-in, or after the change of a one-time password.
import type { FastifyRequest } from "fastify";
import { z } from "zod";

/** Only a path on this server, so that a link to the log-in page cannot lead elsewhere. */
export const returnPath = z
  .string()
  .regex(/^\/(?![/\\])[!-~]*$/)
  .catch("/");

/** The address of `page`, which then leads back to the page that was asked for, or that held the posted form. */
export function detour(page: string, { method, url, headers }: FastifyRequest): string {
  const from = URL.parse(headers.referer ?? "");
  const next = returnPath.parse(method === "GET" ? url : url !== "/logout" && from && from.pathname + from.search);
  return next === "/" ? page : `${page}?next=${encodeURIComponent(next)}`;
}
