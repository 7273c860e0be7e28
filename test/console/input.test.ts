import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { addDirectoryUser, limits, startConsole } from "../../console";
import { Sessions } from "../../console/auth/sessions";
import { testConsole } from "../support/console";
import { scratchFolder } from "../support/pulumi";
import { basic, Client, expectStatus } from "./client";

const tag = (name: string, description: string) =>
  `<tag><name>${name}</name><description>${description}</description></tag>`;

test("a body is read in whatever encoding it was saved", async () => {
  const http = new Client(await testConsole({ profile: "engine-3.4" }));
  const declared = (encoding: string, name: string) =>
    `<?xml version="1.0" encoding="${encoding}"?>\r\n${tag(name, "Zürich")}`;
  const bodies: [Buffer, string?][] = [
    [Buffer.from(`\ufeff${tag("a", "Zürich")}`)],
    [Buffer.from(`\ufeff${declared("UTF-16", "b")}`, "utf16le")],
    [Buffer.from(`\ufeff${declared("UTF-16", "c")}`, "utf16le").swap16()],
    [Buffer.from(tag("d", "Zürich"), "utf16le")],
    [Buffer.from(declared("ISO-8859-1", "e"), "latin1")],
    [Buffer.from(tag("f", "Zürich"), "latin1"), "text/xml; charset=iso-8859-1"],
    [Buffer.from(tag("g", "Zürich"), "latin1")],
    [Buffer.from(declared("utf-16", "h"))],
    [Buffer.from(`\n  ${declared("UTF-8", "i")}`)],
    [Buffer.from(tag("j", "<![CDATA[Z]]>&#252;<!-- <!DOCTYPE -->rich"))],
  ];
  for (const [body, type = "application/xml"] of bodies) {
    expect(expectStatus(await http.post("tags", body, { "content-type": type }), 201).doc.description).toBe("Zürich");
  }
  expectStatus(
    await http.post("tags", Buffer.from(declared("UTF-8", "k"), "latin1")),
    400,
    "marked as UTF-8, but its bytes",
  );
  expect((await http.post("tags", Buffer.from(tag("l", "\x80 \x96"), "latin1"))).doc.description).toBe("€ –");
  expectStatus(await http.post("tags", declared("KLINGON", "k")), 400, "encoding is unknown");
});

test("a request beyond a limit, or with a DOCTYPE, is refused with its cause and changes nothing", async () => {
  const c = await testConsole({ profile: "engine-3.4" });
  const http = new Client(c);
  const nested = (depth: number) => `<tag>${"<a>".repeat(depth)}${"</a>".repeat(depth)}</tag>`;
  const refusals: [string, string][] = [
    [`<!DOCTYPE tag [<!ENTITY x "y">]>${tag("a", "&x;")}`, "DOCTYPE"],
    [tag("a", "&x;"), "entity &amp;x; is not allowed"],
    [tag("a", "&#0;"), "not allowed"],
    [tag("a", "\u0001"), "control character"],
    [nested(limits.xmlDepth), "nested more than 32"],
    [nested(100_000), "nested more than 32"],
    [`${tag("a", "")}<tag/>`, "root"],
    ["<tag><name>secret</tag>", "not well-formed"],
    ["<tag><__proto__><name>a</name></__proto__></tag>", "__proto__"],
    ["<role/>", "root must be"],
    ['{"name": "a"}', "not well-formed"],
  ];
  for (const [body, words] of refusals) expectStatus(await http.post("tags", body), 400, words);
  expectStatus(await http.post("tags", tag("a", "x".repeat(4001))), 400, "4000");
  expectStatus(await http.post("tags", "{}", { "content-type": "application/json" }), 415);
  expectStatus(await http.get("tags", { accept: "application/json" }), 406);
  expectStatus(await http.post("tags", tag("a", ""), { "correlation-id": "a b" }), 400, "Correlation-Id");
  expectStatus(await http.get(`events?search=${"a".repeat(limits.searchLength + 1)}`), 400, "2048 characters");
  expectStatus(await http.get(`events?search=${"a+".repeat(limits.searchConditions)}`), 200);
  expectStatus(await http.get(`events?search=${"a+".repeat(limits.searchConditions + 1)}`), 400, "200 conditions");
  for (const path of ["tags/%zz", "tags/__proto__", "constructor"]) expectStatus(await http.get(path), 404);
  // The refusal comes on the announced length alone, before any of the body is sent.
  const oversize = { "content-type": "application/xml", "content-length": String(limits.bodyBytes + 1) };
  expectStatus(await http.send("POST", "tags", undefined, oversize), 413, "1048576 bytes");
  expect(c.state.tags()).toHaveLength(1);
});

describe("logins", () => {
  test("take a password with a colon or accents, however it is encoded", async () => {
    const c = await testConsole({ password: "pä:ss" });
    const forms = [
      basic("admin@internal", "pä:ss"),
      basic("internal\\admin", "pa\u0308:ss"),
      `Basic ${btoa("admin@internal:pä:ss")}`,
    ];
    for (const authorization of forms) expectStatus(await new Client(c, { authorization }).get(""), 200);
    for (const authorization of [basic("admin", "pä:ss"), "Basic", "Basic ===", "Bearer x"])
      expectStatus(await new Client(c, { authorization }).get(""), 401);
  });

  test("are locked out after too many failures, for a while", async () => {
    const c = await testConsole();
    const wrong = new Client(c, { authorization: basic(c.username, "wrong") });
    vi.useFakeTimers({ toFake: ["Date"] });
    try {
      const answers = await Promise.all(Array.from({ length: limits.failedLogins + 3 }, () => wrong.get("")));
      expect(answers.filter(({ status }) => status === 401)).toHaveLength(limits.failedLogins);
      expect(expectStatus(await new Client(c).get(""), 429, "try again in 60 seconds").headers["retry-after"]).toBe(
        "60",
      );
      expect(c.state.events().filter(({ code }) => code === 114)).toHaveLength(1);

      vi.setSystemTime(Date.now() + limits.lockoutSeconds * 1000);
      const prefer = "persistent-auth";
      const { jsessionid } = expectStatus(await new Client(c).get("", { prefer, "session-ttl": "2" }), 200).headers;
      const session = new Client(c, { prefer, cookie: `JSESSIONID=${jsessionid}` });
      for (const [idle, status] of [
        [119, 200],
        [119, 200],
        [120, 401],
      ] as const) {
        vi.setSystemTime(Date.now() + idle * 1000);
        expectStatus(await session.get(""), status);
      }
    } finally {
      vi.useRealTimers();
    }
  });

  test("leave room for other users when one has too many sessions", () => {
    const sessions = new Sessions();
    const opened = Array.from({ length: limits.sessionsPerUser }, () => sessions.open("greedy", 30));
    expect(() => sessions.open("greedy", 30)).toThrow("1000 sessions");
    expect(sessions.open("other", 30).userId).toBe("other");
    sessions.close(opened[0]!);
    expect(sessions.open("greedy", 30).userId).toBe("greedy");
  });
});

test("the directory is read as Windows saves it, and a bad edit leaves the last good one in force", async () => {
  const directoryFile = join(await scratchFolder(), "people.json");
  await addDirectoryUser(directoryFile, { name: "dave@example.com", password: "dave-secret", hashCost: 1 });
  const good = readFileSync(directoryFile, "utf8");
  expect(good).not.toContain("dave-secret");
  writeFileSync(directoryFile, Buffer.from(`\ufeff${good.replaceAll("\n", "\r\n")}`, "utf16le"));
  const errors: unknown[] = [];
  const http = new Client(await testConsole({ directoryFile, onError: (error) => errors.push(error) }));
  expect(await http.names("domains")).toEqual(["internal", "example.com"]);

  writeFileSync(directoryFile, '{"users": [{"name": "dave", "password": "dave-secret"}]}');
  for (const _ of [1, 2]) expect(await http.names("domains")).toEqual(["internal", "example.com"]);
  expect(errors.map(String)).toEqual([
    expect.stringMatching(/users\[0\]\.name: must be name@domain.*Unrecognized key: "password"/),
  ]);
  await expect(startConsole({ directoryFile })).rejects.toThrow("Cannot read the directory");
  writeFileSync(directoryFile, '{"users": [{"passwordHash": scrypt$secret}]}');
  await expect(startConsole({ directoryFile })).rejects.toThrow(/^(?!.*secret).*JSON/);
});
