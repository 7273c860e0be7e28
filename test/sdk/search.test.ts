import fc from "fast-check";
import { expect, test } from "vitest";
import { InvalidArgumentError, Search, where } from "../../sdk";
import { patternFor } from "../../sdk/search";

const seeded = { seed: 7, numRuns: 2000 };
const words = [
  " or ",
  " and ",
  "or",
  "page",
  " sortby ",
  "name=",
  "=",
  "!=",
  '"',
  "'",
  ";",
  "*",
  " ",
  "\n",
  "x",
  "1",
  "é",
  "\\",
];
const hostile = fc.array(fc.constantFrom(...words), { minLength: 1, maxLength: 6 }).map((parts) => parts.join(""));

test("builds the console's language", () => {
  const search = where("status", "=", "up")
    .like("name", "s*")
    .or(where("comment", "!=", "rack 1"))
    .sortBy("name");
  expect(String(search.onPage(2))).toBe('status=up and name=s* or comment!="rack 1" sortby name asc page 2');
});

test("a condition added to alternatives binds them all", () => {
  const search = Search.parse("name=a OR name = b status=up").and("cluster.name", "=", "or");
  expect(String(search)).toBe('name=a and cluster.name="or" or name=b and status=up and cluster.name="or"');
});

test("a value is refused or stays one value", () => {
  let accepted = 0;
  const contained = fc.property(hostile, (value) => {
    if (/["';*!\n]/.test(value)) return void expect(() => where("name", "=", value)).toThrow(InvalidArgumentError);
    const built = String(where("name", "=", value));
    expect(built).toBe(/^(?!(or|page)$)[^\s=]+$/.test(value) ? `name=${value}` : `name="${value}"`);
    expect(String(Search.parse(built))).toBe(built);
    accepted++;
  });
  fc.assert(contained, seeded);
  expect(accepted).toBeGreaterThan(200);
});

test("any text is refused or reads back the same", () => {
  const stable = fc.property(hostile, (text) => {
    let parsed: string;
    try {
      parsed = String(Search.parse(text));
    } catch (error) {
      return void expect(error).toBeInstanceOf(InvalidArgumentError);
    }
    expect(String(Search.parse(parsed))).toBe(parsed);
  });
  fc.assert(stable, seeded);
});

test("the pattern for any name is short, searchable and matches it", () => {
  const names = fc.oneof(hostile, fc.string({ unit: "grapheme", minLength: 1, maxLength: 300, size: "max" }));
  const matches = fc.property(names, (name) => {
    const pattern = patternFor(name);
    expect(String(Search.all.like("name", pattern))).toBe(`name=${pattern}`);
    expect([...pattern].length).toBeLessThanOrEqual(101);
    expect(name).toMatch(new RegExp(`^${pattern.replaceAll(".", "\\.").replaceAll("*", ".*?")}$`, "su"));
  });
  fc.assert(matches, { ...seeded, numRuns: 300 });
});

test.each([
  ["name=", "compared with nothing"],
  ["name=a and", "condition is missing"],
  ["or name=a", "condition is missing"],
  ['name="a', "quote is not closed"],
  ["name=a;b", '";"'],
  ["name>a", "compares only numbers"],
  ["page two", "page needs a number"],
  ["sortby", "sortby needs a field"],
  ["page 1 name=a", "comes after"],
])("refuses %j, to which the console would answer with an empty list", (text, cause) => {
  expect(() => Search.parse(text)).toThrow(cause);
});
