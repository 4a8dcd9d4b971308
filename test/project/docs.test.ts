import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";

const PAGES = [
  ...readdirSync("."),
  ...["docs", "keys.example"].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  ),
].filter((path) => path.endsWith(".md"));

const proseOf = (page) => readFileSync(page, "utf8").replace(/^ *```[^]*?^ *```/gm, "");

/** As GitHub makes them. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );

it("links only to files and headings that exist", () => {
  const links = PAGES.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)].map(([, link]) => ({ page, link })),
  );
  const broken = links.filter(({ page, link }) => {
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(links).not.toEqual([]);
  expect(broken).toEqual([]);
});

it("names only source and test paths that exist", () => {
  const paths = PAGES.flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(/(?<![\w/])(?:src|test)\/[\w./-]*\w/g)].map(([path]) => ({ page, path })),
  );
  // A part in capitals, such as NAME, stands for one that the reader chooses.
  const missing = paths.filter(({ path }) => !/[A-Z]{2}/.test(path) && !existsSync(path));
  expect(paths).not.toEqual([]);
  expect(missing).toEqual([]);
});
