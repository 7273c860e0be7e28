import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { XMLParser } from "fast-xml-parser";
import { describe, expect, test } from "vitest";
import { needs, sharedDir } from "../../support/needs";
import { all } from "../client";
import { isTolerated, withoutGlustersAdvice, withoutNames } from "./differences";
import { leftOut, situations, world } from "./situations";

const engines = { "engine-3.4.4": "engine-3.4", "engine-4.5.7": "engine-4.5" };
const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "@",
  parseTagValue: false,
  ignoreDeclaration: true,
  htmlEntities: true,
});

function readExchange(file: string) {
  const text = readFileSync(file, "utf8");
  const [, method, url, status, body] = /^(\w+) (\S+)$.*?^--- (\d+)[^\n]*\n?(.*)/ms.exec(text);
  return { method, url, status: Number(status), body, isCut: /^#.*list cut/.test(text) };
}

function documentOf(body: string) {
  return body.trim() === "" || /^\s*<html/i.test(body) ? {} : parser.parse(body);
}

function requestLine({ method, url }) {
  return `${method} ${withoutNames(url.replace(/[;?].*/, "").replace(/^(\/ovirt-engine)?\/api/, ""))}`;
}

/** The elements whose text is one of a few words that clients act on. */
const WORDS =
  /\/(state|status|volume_type|severity|type|stage|content_type|boot_protocol|assignment_method|kind|unit)$/;

/** The path of every element and attribute, with the text where that is a fixed word or a statistic's name. */
function structureOf(node, path = "", found = new Set<string>()) {
  if (typeof node !== "object") {
    if (WORDS.test(path) || /statistic\/name$/.test(path)) found.add(`${path}=${node}`);
    return found;
  }
  for (const [name, children] of Object.entries(node)) {
    if (name === "#text") continue;
    found.add(`${path}/${name}`);
    for (const child of [children].flat()) structureOf(child, `${path}/${name}`, found);
  }
  return found;
}

/** What only one side has, less what follows from its parent's absence and what is tolerated. */
function differences(name: string, real, ours) {
  const [theirs, mine] = [structureOf(real), structureOf(ours)];
  const only = (sign, paths, others) =>
    [...paths]
      .filter((path) => !others.has(path))
      .filter((path) => others.has(path.replace(/(\/[^/=]*|=.*)$/, "")) || path.lastIndexOf("/") === 0)
      .map((path) => `${sign}${path}`);
  return [...only("-", theirs, mine), ...only("+", mine, theirs)].filter((each) => !isTolerated(name, each));
}

function faultText(document) {
  const { reason = "", detail = "" } = document.fault ?? document.action?.fault ?? {};
  return withoutGlustersAdvice(withoutNames(`${reason}: ${detail}`));
}

/** A log holds more than was recorded, so each recorded event is compared with ours of the same words. */
function eventDifferences(name: string, real, ours) {
  return all(real.events.event).flatMap((event) => {
    const words = ({ code, description }) => `${code} ${withoutNames(description)}`;
    const twin = all(ours.events.event).find((each) => words(each) === words(event));
    if (twin) return differences(name, { event }, { event: twin }).map((each) => `${event.code} ${each}`);
    return isTolerated(name, `-event ${event.code}`) ? [] : `no event ${words(event)}`;
  });
}

needs("shared").describe("the engine profiles answer as the real engines were recorded to", () => {
  describe.each(Object.entries(engines))("%s", (engine, profile) => {
    const folder = join(sharedDir, "recorded", engine);
    const names = readdirSync(folder).flatMap((file) => /^(.*)\.txt$/.exec(file)?.[1] ?? []);
    const compared = names.filter((name) => !leftOut[`${engine}/${name}`]);

    test("every recorded file has a situation, or a reason to be left out", () => {
      expect(compared.filter((name) => !situations[name])).toEqual([]);
      const excused = Object.keys(leftOut).filter((key) => key.startsWith(`${engine}/`));
      expect(excused).toHaveLength(names.length - compared.length);
    });

    test.each(compared.filter((name) => situations[name]))("%s", async (name) => {
      const recorded = readExchange(join(folder, `${name}.txt`));
      const w = await world(profile);
      const answer = await situations[name](w);
      const [real, ours] = [documentOf(recorded.body), documentOf(answer.text)];
      const compare = real.events && ours.events ? eventDifferences : differences;
      expect({
        request: requestLine(w.c.requests.at(-1)),
        status: answer.status,
        fault: faultText(ours),
        // What we have beyond a shortened list may have been in its rest.
        differences: compare(`${engine}/${name}`, real, ours).filter(
          (each) => !(recorded.isCut && /^\+.*=/.test(each)),
        ),
      }).toEqual({ request: requestLine(recorded), status: recorded.status, fault: faultText(real), differences: [] });
    });
  });
});
