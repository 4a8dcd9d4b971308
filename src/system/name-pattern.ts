import { createRequire } from "node:module";
import { Memo } from "./memo.js";

type Matcher = (name: string) => boolean;
type Picomatch = (pattern: string, options: { nocase: boolean; dot: boolean; posix: boolean }) => Matcher;

const matchers = new Memo<Matcher>();

/** Matches a glob in any case. A pattern without a slash is matched against the last part of the path. */
export function matchesName(pattern: string, path: string): boolean {
  const matches = matchers.get(pattern, () => {
    // Most sites have no pattern, and so never load it.
    const picomatch = createRequire(import.meta.url)("picomatch/posix") as Picomatch;
    // To picomatch, "(1)" is a group. Without `posix`, "[!a]" matches the a.
    const glob = pattern.replace(/\\.|[()|]/g, (found) => (found.length > 1 ? found : `\\${found}`));
    return picomatch(glob, { nocase: true, dot: true, posix: true });
  });
  return matches(pattern.includes("/") ? path : path.slice(path.lastIndexOf("/") + 1));
}
