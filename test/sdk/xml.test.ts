import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodeBody } from "../../sdk/xml/decode";
import { MAX_DEPTH, parseXml } from "../../sdk/xml/parse";
import { writeXml } from "../../sdk/xml/write";

const seeded = { seed: 20140913, numRuns: 500 };
const awkward = [
  "007",
  "1e3",
  "0x10",
  "true",
  "null",
  " ",
  "\t",
  "\n",
  "\r\n",
  "&",
  "&amp;",
  "&#38;",
  "<",
  ">",
  '"',
  "'",
];
const markup = [
  "]]>",
  "<![CDATA[",
  "<!DOCTYPE a>",
  "<!--",
  '<link rel="a" href="b"/>',
  "$&",
  "__proto__",
  "\u0085",
  "é",
  "😀",
];
const piece = fc.oneof(fc.constantFrom(...awkward, ...markup), fc.string({ unit: "grapheme", maxLength: 4 }));
const text = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(""));

describe("text stays text", () => {
  test("in an element and in an attribute", () => {
    const roundTrip = fc.property(text, text, (child, attribute) => {
      const root = parseXml(writeXml({ root: { "@value": attribute, name: child } }));
      expect([root.text("name"), root.text("value")]).toEqual([child, attribute]);
      expect(root.children).toHaveLength(1);
    });
    fc.assert(roundTrip, seeded);
  });

  test.each([
    ["v3", (name, value) => ({ "@name": name, "@value": value })],
    ["v4", (name, value) => ({ name, value })],
  ])("in the options of %s, whatever their names", (_, spell) => {
    const pairs = fc.uniqueArray(fc.tuple(text, text), { selector: ([name]) => name, maxLength: 5 });
    const roundTrip = fc.property(pairs, (options) => {
      const xml = writeXml({ volume: { options: { option: options.map(([name, value]) => spell(name, value)) } } });
      expect(new Map(Object.entries(parseXml(xml).options()))).toEqual(new Map(options));
    });
    fc.assert(roundTrip, seeded);
  });

  test("through CDATA, comments and character references", () => {
    const root = parseXml(
      '<a><b>x<![CDATA[&amp;<!DOCTYPE html><link rel="a"/>]]><!-- c -->&#233;&#x1F600;&apos;</b></a>',
    );
    expect(root.text("b")).toBe(`x&amp;<!DOCTYPE html><link rel="a"/>é😀'`);
  });

  test.each(["\0", "\x1b", "\ud800", "\uffff"])("unless XML cannot carry it, as with %j", (character) => {
    const write = () => writeXml({ host: { root_password: `hunter${character}` } });
    expect(write).toThrow("The root_password holds a control character");
    expect(write).not.toThrow("hunter");
  });
});

describe("a damaged document", () => {
  const whole = '<?xml version="1.0"?><bricks><brick id="1"><name>a</name></brick><brick id="2"/></bricks>';

  test("is never read as a shorter one", () => {
    for (let length = 0; length < whole.length; length++) {
      expect(() => parseXml(whole.slice(0, length)), whole.slice(0, length)).toThrow(SyntaxError);
    }
  });

  test("either parses or fails with a SyntaxError", () => {
    const damaged = fc.property(fc.nat(whole.length), fc.nat(5), piece, (at, cut, insert) => {
      try {
        parseXml(whole.slice(0, at) + insert + whole.slice(at + cut));
      } catch (error) {
        expect(error).toBeInstanceOf(SyntaxError);
      }
    });
    fc.assert(damaged, { ...seeded, numRuns: 2000 });
  });

  test.each([
    ['<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "DOCTYPE"],
    ["<!doctype a><a/>", "DOCTYPE"],
    ["<!-- <![CDATA[ --><!DOCTYPE a><a><![CDATA[x]]></a>", "DOCTYPE"],
    ["<a>&nbsp;</a>", "entity"],
    ["<a>&#x110000;</a>", "entity"],
    ["<a/><a/>", /root|well-formed/],
    [`${"<a>".repeat(MAX_DEPTH + 2)}${"</a>".repeat(MAX_DEPTH + 2)}`, `over ${MAX_DEPTH} deep`],
    [`${"<a>".repeat(50_000)}${"</a>".repeat(50_000)}`, `over ${MAX_DEPTH} deep`],
  ])("is refused with the cause (%#)", (xml, cause) => {
    expect(() => parseXml(xml)).toThrow(cause);
  });

  test("does not give a number where there is none", () => {
    const root = parseXml("<a><empty/><word>many</word></a>");
    expect([root.number("empty"), root.number("absent")]).toEqual([undefined, undefined]);
    expect(() => root.number("word")).toThrow("word that is no number");
  });
});

describe("encodings", () => {
  const xml = (encoding) => `<?xml version="1.0" encoding="${encoding}"?><a><name>Zürich</name></a>`;
  const utf16 = (source) => Buffer.from(source, "utf16le");

  test.each([
    ["UTF-8 with a BOM", Buffer.from(`\ufeff${xml("UTF-8")}`), ""],
    ["UTF-8 after a blank line", Buffer.from(`\r\n${xml("UTF-8")}`), ""],
    ["UTF-16LE with a BOM", utf16(`\ufeff${xml("UTF-16")}`), "application/xml; charset=utf-8"],
    ["UTF-16BE with a BOM", utf16(`\ufeff${xml("UTF-16")}`).swap16(), ""],
    ["UTF-16LE without one", utf16(xml("UTF-16")), ""],
    ["declared Latin-1", Buffer.from(xml("ISO-8859-1"), "latin1"), "application/xml"],
    ["Latin-1 by header", Buffer.from("<a><name>Zürich</name></a>", "latin1"), "text/xml;charset=ISO-8859-1"],
  ])("reads %s", (_, bytes, contentType) => {
    expect(parseXml(decodeBody(bytes, contentType)).text("name")).toBe("Zürich");
  });

  test("refuses bytes that are not in the encoding they claim", () => {
    expect(() => decodeBody(Buffer.from(xml("UTF-8"), "latin1"))).toThrow("not text in the encoding UTF-8");
    expect(() => decodeBody(Buffer.from(xml("klingon")))).toThrow("klingon");
  });
});
