import { cpSync, existsSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "libsql";
import { beforeAll, describe, expect, test } from "vitest";
import { addDirectoryUser, backUp, ConsoleError, startConsole } from "../../console";
import { issueIdentity } from "../../console/tls";
import { memoryStorage } from "../backend/support";
import { testConsole } from "../support/console";
import { scratchFolder } from "../support/pulumi";
import { Client, pool } from "./client";
import { consoleProcess } from "./process";

let used: string;

beforeAll(async () => {
  const { c, http, addVolume } = await pool();
  await addVolume("data");
  await http.create("tags", "<tag><name>needle</name></tag>");
  used = join(await scratchFolder(), "used");
  backUp(c.dataDir, used);
});

/** A used folder, with a name that is awkward in a URI. */
async function usedFolder() {
  const dataDir = join(await scratchFolder(), "a b?%41#é");
  cpSync(used, dataDir, { recursive: true });
  return dataDir;
}

const contents = (folder: string) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "base64")]));

async function expectRefused(dataDir: string, words: RegExp) {
  const before = contents(dataDir);
  const error = await startConsole({ dataDir }).catch((error) => error);
  expect(error).toBeInstanceOf(ConsoleError);
  expect(error.message).toMatch(words);
  const target = join(await scratchFolder(), "backup");
  expect(() => backUp(dataDir, target)).toThrow(words);
  expect(existsSync(target)).toBe(false);
  expect(contents(dataDir)).toEqual(before);
}

const sql = (statement: string) => (file: string) => {
  const sqlite = new Sqlite(file);
  sqlite.exec(statement);
  sqlite.close();
};
const overwrite = (at: (bytes: Buffer) => number, length: number) => (file: string) => {
  const bytes = readFileSync(file);
  writeFileSync(file, bytes.fill(0xff, at(bytes), at(bytes) + length));
};

describe("a data folder is neither served nor backed up, and is left as it is,", () => {
  test("when its database is emptied or deleted beside a log", async () => {
    const dataDir = await scratchFolder();
    await (await consoleProcess(dataDir)).stop("SIGKILL");
    truncateSync(join(dataDir, "console.db"));
    await expectRefused(dataDir, /console\.db is empty.*console\.db-wal.*Restore/);
    rmSync(join(dataDir, "console.db"));
    await expectRefused(dataDir, /console\.db is missing/);
  });

  test.each(["ca.crt", "console.lock", "console.db-wal", "console.db"])("when only %s is left", async (name) => {
    const dataDir = await scratchFolder();
    writeFileSync(join(dataDir, name), "");
    await expectRefused(dataDir, /a console has used this folder/);
  });

  test.each([
    ["its records are gone", sql("DELETE FROM records")],
    ["a table is gone", sql("DROP TABLE events")],
    ["its format is gone", sql("PRAGMA user_version = 0")],
    ["it is cut short", (file) => truncateSync(file, 8192)],
    ["a page of events is broken", overwrite((bytes) => bytes.indexOf("Tag needle was added") & ~4095, 64)],
    ["an event is not UTF-8", overwrite((bytes) => bytes.indexOf("Tag needle was added"), 1)],
    ["an event has no severity", sql("UPDATE events SET severity = 9")],
    ["a record is not UTF-8", overwrite((bytes) => bytes.indexOf('"needle"') + 1, 1)],
    ["a record is not JSON", sql("UPDATE records SET json = substr(json, 1, 20) WHERE kind = 'tag'")],
    ["a record is of no object", sql("UPDATE records SET json = 'null' WHERE kind = 'tag'")],
    ["a setting is not JSON", sql("UPDATE settings SET value = '{' WHERE key LIKE 'backend/%'")],
  ])("when %s", async (_, damage) => {
    const dataDir = await usedFolder();
    damage(join(dataDir, "console.db"));
    await expectRefused(dataDir, /console\.db is (damaged|empty).*Restore the folder from a backup/);
  });
});

test.each([
  ["a volume", "UPDATE records SET json = json_remove(json, '$.bricks') WHERE kind = 'volume'"],
  ["CA", "UPDATE settings SET value = '' WHERE key = 'console/ca'"],
])("a console does not start when %s in its database makes no sense", async (what, statement) => {
  const dataDir = await usedFolder();
  sql(statement)(join(dataDir, "console.db"));
  await expect(startConsole({ dataDir })).rejects.toThrow(new RegExp(`console.db is damaged.*${what} is unreadable`));
  expect(contents(dataDir)["ca.crt"]).toBe(contents(used)["ca.crt"]);
});

test("a damaged lock file is named, and the console starts once it is deleted", async () => {
  const dataDir = await usedFolder();
  writeFileSync(join(dataDir, "console.lock"), "garbage ".repeat(100));
  await expect(startConsole({ dataDir })).rejects.toThrow(/console\.lock is damaged.*delete it/);
  rmSync(join(dataDir, "console.lock"));
  expect((await testConsole({ dataDir })).state.volumes()).toMatchObject([{ name: "data" }]);
});

test("a folder is new although it holds the operator's own files, or a first start failed in it", async () => {
  const dataDir = await scratchFolder();
  const { cert, key, ca } = await issueIdentity(memoryStorage(), ["127.0.0.1"]);
  const file = (name: string, text: string) => {
    writeFileSync(join(dataDir, name), text);
    return join(dataDir, name);
  };
  const certificate = { certFile: file("my.crt", cert), keyFile: file("my.key", key), caFile: file("ca.crt", ca) };
  await addDirectoryUser(join(dataDir, "directory.json"), { name: "dana@example.com", password: "x", hashCost: 1 });
  await expect(startConsole({ dataDir, certificate, brickRoots: [] })).rejects.toThrow("brickRoots");
  expect(await new Client(await testConsole({ dataDir, certificate })).names("clusters")).toEqual(["Default"]);
});

test("an error about the directory holds no control character, and is short", async () => {
  const directoryFile = join(await scratchFolder(), "directory.json");
  const hostile = `a\x1b[2J\nConsole ready${"x".repeat(100_000)}`;
  const errors = [await addDirectoryUser(directoryFile, { name: hostile, password: "x", hashCost: 1 }).catch((e) => e)];
  writeFileSync(directoryFile, JSON.stringify({ [hostile]: 1 }));
  errors.push(await startConsole({ directoryFile }).catch((error) => error));
  for (const { message } of errors) {
    expect(message).toContain("a\\u001b[2J\\u000a");
    expect(message).toMatch(/^\P{Cc}{1,2100}$/u);
  }
  expect(errors[0].message).toContain("must be name@domain");
});
