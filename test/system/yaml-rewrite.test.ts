import fc from "fast-check";
import { expect, it } from "vitest";
import { parse, stringify } from "yaml";
import { rewriteYaml } from "../../dist/system/yaml-rewrite.js";

const read = (text) => parse(text, { schema: "failsafe" });

function rewritten(text, edit) {
  const wanted = JSON.parse(JSON.stringify(read(text)));
  edit(wanted);
  return rewriteYaml(text, wanted);
}

it.each([
  ["a value", "a:   'x'   # why\nb:   y\n", (v) => (v.a = "z"), "a:   z   # why\nb:   y\n"],
  ["an empty value", "a:   # why\nb: y\n", (v) => (v.a = "z"), "a: z   # why\nb: y\n"],
  [
    "a new setting",
    "a:\n    b: 1 # one\n\n# next\nc: 2",
    (v) => (v.a.d = "3"),
    "a:\n    b: 1 # one\n    d: 3\n\n# next\nc: 2",
  ],
  ["Windows line ends", "a:\r\n- x\r\nb: y\r\n", (v) => (v.a.push("z"), delete v.b), "a:\r\n- x\r\n- z\r\n"],
  ["an empty list", "a: [] # none\n", (v) => v.a.push({ b: "1" }), "a: # none\n  - b: 1\n"],
  ["an item", "a:\n- x # 1\n# - old\n- y # 2\n- z # 3\n", (v) => v.a.splice(1, 1), "a:\n- x # 1\n# - old\n- z # 3\n"],
  ["the only item", "a: # all\n  # - old\n  - b: 1\n# end\n", (v) => v.a.pop(), "a: [] # all\n  # - old\n# end\n"],
  ["an item put first", "a:\n- x # 1\n- y # 2\n", (v) => v.a.unshift("w"), "a:\n- w\n- x # 1\n- y # 2\n"],
  ["the setting after a dash", "a:\n- b: 1\n  # why\n  c: 2\n", (v) => delete v.a[0].b, "a:\n- # why\n  c: 2\n"],
  ["the first line", "a: 1\nb: 2\n", (v) => delete v.a, "b: 2\n"],
  ["brackets", "a: { b: 1, c: [ x, y ] }\n", (v) => (delete v.a.b, v.a.c.push("p, q")), 'a: { c: [ x, y, "p, q" ] }\n'],
  ["a comment in brackets", "a: [\n  x, # 1\n  y\n ]\n", (v) => v.a.pop(), "a: [\n  x # 1\n  \n ]\n"],
  ["a folded text", "a: >\n  x\n\nb: 1\n", (v) => (v.a = "y"), "a: y\n\nb: 1\n"],
  ["an alias", "a: &s [x]\nb: *s\n", (v) => v.b.push("y"), "a: &s [x]\nb:\n  - x\n  - y\n"],
  ["text that looks like YAML", "a: 1\n", (v) => (v.a = "x\nb: *c # d"), 'a: "x\\nb: *c # d"\n'],
])("changes %s, and nothing around it", (_, text, edit, expected) => {
  expect(rewritten(text, edit)).toBe(expected);
});

it.each([
  ["changed", (v) => v.a.list.push("y")],
  ["removed", (v) => delete v.a],
])("refuses when a value that others share would be %s, and names its anchor", (_, edit) => {
  expect(() => rewritten("z: 1\na:\n  list: &office [x]\nb: *office\n", edit)).toThrow(/line 3 .*&office/);
});

it("turns any settings into any others, in every style", () => {
  const name = fc.constantFrom("a", "b", "c", "d");
  const text = fc.constantFrom("x", "y", "", "- z", "p: q", "# r", "s, t", "two\nlines", " u ", "{v}");
  const { group } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, text, fc.array(tie("value"), { maxLength: 3 }), tie("group")),
    group: fc.dictionary(name, tie("value"), { noNullPrototype: true }),
  }));
  const styles = fc.constantFrom({}, { indent: 4 }, { indentSeq: false }, { collectionStyle: "flow", lineWidth: 20 });
  fc.assert(
    fc.property(group, group, styles, fc.boolean(), (old, wanted, style, isWindows) => {
      const written = `# top\n${stringify({ version: "1", ...old }, style)}# end\n`;
      const result = rewriteYaml(isWindows ? written.replaceAll("\n", "\r\n") : written, { version: "1", ...wanted });
      expect(read(result)).toEqual({ version: "1", ...wanted });
      expect(result).toMatch(/^# top\r?\n.*\n# end\r?\n$/s);
    }),
    { seed: 21, numRuns: Number(process.env.RUNS ?? 300) },
  );
});
