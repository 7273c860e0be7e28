import { execFile } from "node:child_process";
import { once } from "node:events";
import { chmodSync, chownSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:https";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { addDirectoryUser } from "../../console";
import { limits } from "../../console/limits";
import { testConsole } from "../support/console";
import { needs } from "../support/needs";
import { eventually } from "../support/pool";
import { scratchFolder } from "../support/pulumi";
import { basic, Client, expectStatus, grantXml, pool } from "./client";

/** While `gate` is set, password checks and grace periods wait for it. */
const held = vi.hoisted(() => ({ gate: undefined, checks: 0 }));
vi.mock("../../console/auth/passwords", async (original) => {
  const passwords: any = await original();
  const verifyPassword = async (...args) => {
    held.checks++;
    await held.gate;
    return passwords.verifyPassword(...args);
  };
  return { ...passwords, verifyPassword };
});
vi.mock("node:timers/promises", async (original) => {
  const timers: any = await original();
  return { ...timers, setTimeout: (ms, ...rest) => (ms === 600_000 ? held.gate : timers.setTimeout(ms, ...rest)) };
});

function hold() {
  let release;
  held.checks = 0;
  held.gate = new Promise((resolve) => {
    release = resolve;
  });
  onTestFinished(() => release());
  return release;
}

async function withAlice(profile = "guide") {
  const directoryFile = join(await scratchFolder(), "directory.json");
  const setPassword = (name, password) =>
    addDirectoryUser(directoryFile, { name: `${name}@example.com`, password, hashCost: 1 });
  await setPassword("alice", "alice-secret");
  const made = await pool({ profile, directoryFile }, 1);
  const suffix = profile === "engine-4.5" ? "-authz" : "";
  const user = await made.http.create("users", `<user><user_name>alice@example.com${suffix}</user_name></user>`);
  const glusterAdmin = "def0000b-0000-0000-0000-def00000000b";
  const grant = await made.http.create(`${made.cluster}/permissions`, grantXml(glusterAdmin, "user", user.id));
  const endings = {
    "a new password": () => setPassword("alice", "another"),
    "removal from the directory": () => writeFileSync(directoryFile, "{}"),
    "removal from the console": () => made.http.delete(user.href),
    "the loss of the grant": () => made.http.delete(grant.href),
  };
  return { ...made, setPassword, endings };
}

describe.each(["a new password", "removal from the directory", "removal from the console", "the loss of the grant"])(
  "%s",
  (ending) => {
    test("ends sessions and tokens", async () => {
      const { c, http, setPassword, endings } = await withAlice("engine-4.5");
      const prefer = "persistent-auth";
      const cookie = (await http.as("alice").get("", { prefer })).headers["set-cookie"][0].split(";")[0];
      const form = "grant_type=password&scope=ovirt-app-api&username=alice@example.com&password=alice-secret";
      const { text } = await new Client(c, { accept: "application/json" }).post("/ovirt-engine/sso/oauth/token", form);
      const clients = [{ cookie, prefer }, { authorization: `Bearer ${JSON.parse(text).access_token}` }];
      const statuses = () => Promise.all(clients.map(async (each) => (await new Client(c, each).get("")).status));
      await setPassword("bob", "somebody else's");
      expect(await statuses()).toEqual([200, 200]);
      await endings[ending]();
      expect(await statuses()).toEqual([401, 401]);
    });

    test("ends an action that is waiting", async () => {
      const { c, http, addVolume, endings } = await withAlice();
      const [hers, control] = [await addVolume("hers"), await addVolume("other")];
      const alice = http.as("alice");
      await alice.read("");
      const release = hold();
      const deferred = "<action><async>true</async><grace_period><expiry>600000</expiry></grace_period></action>";
      expectStatus(await alice.post(`${hers}/stop`, deferred), 202);
      const { href } = expectStatus(await http.post(`${control}/stop`, deferred), 202).doc;
      await endings[ending]();
      release();
      await eventually(async () => (await http.get(href)).text).toMatch(/complete/);
      expect(c.state.volumes().map(({ started }) => started)).toEqual([true, false]);
    });
  },
);

test("a login that is being checked while the password changes is refused", async () => {
  const { http, endings } = await withAlice();
  const release = hold();
  const login = http.as("alice").get("", { prefer: "persistent-auth" });
  await eventually(() => held.checks).toBe(1);
  await endings["a new password"]();
  await http.read("");
  release();
  expectStatus(await login, 401);
});

describe("one address", () => {
  test("has a bounded number of passwords checked at once, and learns nothing beyond it", async () => {
    const c = await testConsole();
    const http = new Client(c);
    await http.read("");
    const release = hold();
    const guess = (n) => new Client(c, { authorization: basic(`nobody${n}@example.com`, "x") }).get("");
    const guesses = Array.from({ length: limits.passwordChecksPerAddress }, (_, n) => guess(n));
    await eventually(() => held.checks).toBe(guesses.length);
    // A right password is refused too, or the 429 would tell a wrong one at no cost.
    expectStatus(await http.get(""), 429, "passwords");
    expect((await guess("more")).headers["retry-after"]).toBe("1");
    release();
    for (const answer of await Promise.all(guesses)) expectStatus(answer, 401);
    expect(held.checks).toBe(guesses.length);
    await http.read("");
  });

  test.each(["content-length", "transfer-encoding"])("has bounded bytes of stalled bodies, by %s", async (header) => {
    const c = await testConsole();
    const http = new Client(c);
    const headers = { [header]: header === "content-length" ? limits.bodyBytes : "chunked", expect: "100-continue" };
    const stalled = [];
    for (let n = 0; n < limits.bodyBytesPerAddress / limits.bodyBytes; n++) {
      const sent = request(`${c.url}/tags`, { method: "POST", headers, agent: http.agent }).on("error", () => {});
      onTestFinished(() => void sent.destroy());
      await once(sent, "continue");
      sent.write("<tag>");
      stalled.push(sent);
    }
    const post = () => http.post("tags", "<tag><name>rack</name></tag>");
    expectStatus(await post(), 429, "bytes");
    await http.read("tags");
    stalled[0].destroy();
    await eventually(async () => (await post()).status).toBe(201);
  });

  test("gets its bytes back after each request", async () => {
    const http = new Client(await testConsole(), {});
    const body = Buffer.alloc(limits.bodyBytes);
    for (let n = 0; n <= limits.bodyBytesPerAddress / limits.bodyBytes; n++)
      expectStatus(await http.post("tags", body), 401);
  });

  test("has a bounded number of connections", async () => {
    const c = await testConsole();
    const sockets = [];
    onTestFinished(() => {
      for (const socket of sockets) socket.destroy();
    });
    for (let n = 0; n <= limits.connectionsPerAddress; n++) {
      sockets.push(
        connect(Number(new URL(c.url).port), "127.0.0.1")
          .on("error", () => {})
          .resume(),
      );
      await once(sockets[n], "connect");
    }
    await eventually(() => sockets.filter(({ destroyed }) => destroyed).length).toBe(1);
    sockets[0].destroy();
    await eventually(() => new Client(c).get("").then(({ status }) => status, String)).toBe(200);
  });
});

describe("add-user", () => {
  const names = (file) => JSON.parse(readFileSync(file, "utf8")).users.map(({ name }) => name);

  test("keeps every user of several processes that add at once", async () => {
    const file = join(await scratchFolder(), "directory.json");
    const script = `
      const { addDirectoryUser } = require(process.argv[1]);
      process.stdout.write("ready");
      process.stdin.once("data", async () => {
        for (let n = 0; n < 25; n++)
          await addDirectoryUser(process.argv[2], { name: "u" + process.pid + "-" + n + "@example.com", password: "x", hashCost: 1 });
      });`;
    const module = join(import.meta.dirname, "../../dist/console/auth/directory.js");
    const children = [1, 2, 3].map(() => execFile(process.execPath, ["-e", script, module, file]));
    await Promise.all(children.map(({ stdout }) => once(stdout, "data")));
    const exits = children.map((child) => once(child, "exit"));
    for (const { stdin } of children) stdin.end("go");
    expect((await Promise.all(exits)).map(([code]) => code)).toEqual([0, 0, 0]);
    expect(names(file)).toHaveLength(75);
  });

  needs("root").test("run as root, leaves every file to the folder's owner", async () => {
    const [folder, elsewhere] = [await scratchFolder(), join(await scratchFolder(), "other")];
    const file = join(folder, "directory.json");
    const add = (name) => addDirectoryUser(file, { name, password: "x", hashCost: 1 });
    const owners = () =>
      new Set(
        readdirSync(folder)
          .map((name) => statSync(join(folder, name)))
          .map(({ uid, gid }) => `${uid}:${gid}`),
      );
    chownSync(folder, 4321, 4322);
    writeFileSync(elsewhere, "untouched");
    symlinkSync(elsewhere, `${file}.new`);
    await add("dana@example.com");
    expect([owners(), statSync(file).mode & 0o777]).toEqual([new Set(["4321:4322"]), 0o600]);
    expect([readFileSync(elsewhere, "utf8"), statSync(elsewhere).uid]).toEqual(["untouched", 0]);

    // As release 0.1.0 left it.
    chownSync(file, 0, 0);
    await add("erik@example.com");
    expect(owners()).toEqual(new Set(["4321:4322"]));

    // A file that the service may only read, in a folder of root's.
    chownSync(folder, 0, 0);
    chownSync(file, 0, 4322);
    chmodSync(file, 0o640);
    await add("fred@example.com");
    expect([statSync(file).gid, statSync(file).mode & 0o777, names(file).length]).toEqual([4322, 0o640, 3]);
  });
});
