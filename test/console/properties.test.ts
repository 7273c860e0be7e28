import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SyntaxFault } from "../../console/fault";
import { eventQuery } from "../../console/search/events";
import { type Fields, searchRows, wildcardMatch } from "../../console/search/match";
import { InvalidSearch, parseSearch } from "../../console/search/parse";
import { Database } from "../../console/store/database";
import { EventLog } from "../../console/store/events";
import type { Event } from "../../console/store/records";
import { illegalCharacters, parseXml } from "../../console/xml/parse";
import { readDocument } from "../../console/xml/read";
import { writeDocument } from "../../console/xml/write";
import { scratchFolder } from "../support/pulumi";

const seeded = { seed: 20_140_623, numRuns: 400 };
const joined = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(""));

describe("XML", () => {
  const text = fc.oneof(
    fc.string({ unit: "binary" }).map((value) => value.replace(illegalCharacters, "")),
    joined(
      "<",
      ">",
      "&",
      "&amp;",
      '"',
      "'",
      "]]>",
      "<![CDATA[",
      " ",
      "\t",
      "\r",
      "\n",
      "007",
      "1e3",
      "true",
      "__proto__",
      "é",
    ),
  );

  test("any text comes back as it was written, in both dialects and both Unicode encodings", () => {
    const property = fc.property(
      text,
      text,
      text,
      fc.constantFrom(3 as const, 4 as const),
      fc.boolean(),
      (name, key, value, dialect, wide) => {
        const doc = { name, options: { option: [{ name: key, value }] } };
        const xml = writeDocument("gluster_volume", doc, dialect);
        const bytes = wide ? Buffer.from(`\ufeff${xml}`, "utf16le") : Buffer.from(xml);
        expect(readDocument(parseXml(bytes), "gluster_volume", { dialect, guideForms: false })).toEqual(doc);
      },
    );
    fc.assert(property, seeded);
  });

  test("any bytes are read or refused as a syntax fault", () => {
    const soup = joined(
      "<a>",
      "</a>",
      "<a",
      "/>",
      ' b="',
      '"',
      "&",
      "&#x",
      ";",
      "<!--",
      "-->",
      "<![CDATA[",
      "]]>",
      "<?x",
      "?>",
      "<!",
      "x",
    );
    const property = fc.property(fc.oneof(soup, fc.uint8Array()), (input) => {
      try {
        expect(parseXml(Buffer.from(input as string)).name).not.toBe("");
      } catch (error) {
        expect(error).toBeInstanceOf(SyntaxFault);
      }
    });
    fc.assert(property, seeded);
  });
});

describe("search", () => {
  test("any text is parsed or refused as invalid", () => {
    const soup = joined(
      "name",
      "=",
      "!=",
      "!",
      "<",
      " ",
      '"',
      "*",
      " and ",
      " or ",
      " sortby ",
      " desc",
      " page ",
      "2",
      "'",
      "\0",
    );
    const property = fc.property(fc.oneof(soup, fc.string()), (search) => {
      try {
        expect(parseSearch(search).branches.every((branch) => branch.length > 0)).toBe(true);
      } catch (error) {
        expect(error).toBeInstanceOf(InvalidSearch);
      }
    });
    fc.assert(property, seeded);
  });

  test("a wildcard matches as the same regular expression does", () => {
    const property = fc.property(joined("a", "b", "*"), joined("a", "b"), (pattern, value) => {
      expect(wildcardMatch(pattern, value)).toBe(new RegExp(`^${pattern.replaceAll("*", ".*")}$`).test(value));
    });
    fc.assert(property, seeded);
  });

  test("SQL finds the same events as a scan does, whatever the text means to SQL", async () => {
    const word = (...extra: string[]) =>
      fc
        .array(fc.constantFrom("a", "A", "%", "_", "?", "[", "]", "\\", " ", ...extra), { minLength: 1, maxLength: 2 })
        .map((parts) => parts.join(""));
    const database = Database.open(await scratchFolder(), false);
    const log = new EventLog(database);
    const events = fc
      .sample(fc.record({ description: word(), volumeName: word(), code: fc.integer({ min: 1, max: 4 }) }), {
        ...seeded,
        numRuns: 200,
      })
      .map((event) => log.add({ ...event, time: 0, severity: "normal", origin: "oVirt", customId: -1 }))
      .reverse();
    const fields: Fields<Event> = {
      message: { text: ({ description }) => description },
      event_volume: { text: ({ volumeName }) => volumeName },
      type: { number: ({ code }) => code },
    };
    const condition = fc.oneof(
      fc.tuple(
        fc.constantFrom("message", "EVENT_VOLUME"),
        fc.constantFrom("=", " != "),
        word("*").map((value) => `"${value}"`),
      ),
      fc.tuple(fc.constant("type"), fc.constantFrom("=", "<", ">=", "!="), fc.constantFrom("2", "3")),
    );
    const search = fc
      .array(fc.tuple(fc.constantFrom(" and ", " or ", " "), condition), { minLength: 1, maxLength: 4 })
      .map((parts) => parts.flat(2).slice(1).join(""));
    const property = fc.property(search, fc.boolean(), fc.nat(5), (text, caseSensitive, offset) => {
      const [query, window] = [parseSearch(text), { offset, limit: 20 }];
      expect([...log.find(eventQuery(query, caseSensitive, window))]).toEqual(
        searchRows(events, query, fields, caseSensitive, window),
      );
    });
    fc.assert(property, seeded);
    database.close();
  });
});
