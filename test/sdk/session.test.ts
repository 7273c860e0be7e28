import { describe, expect, test } from "vitest";
import { DisconnectedError, MissingParametersError, NotFoundError, waitFor } from "../../sdk";
import { failure, fault, never, stubbed } from "./stub";

const times = <T>(count: number, call: (at: number) => Promise<T>) =>
  Promise.all(Array.from({ length: count }, (_, at) => call(at)));
const page = (status: number, title: string) => ({
  status,
  headers: { "content-type": "text/html" },
  body: `<!DOCTYPE html><html><style>p{}</style><h1>${title}\x1b[2J</h1><hr>nginx</html>`,
});

describe.each([3, 4] as const)("a v%i session", (apiVersion) => {
  test("logs in once, keeps its connection, and logs out", async () => {
    const { stub, api } = await stubbed(() => "<hosts/>", { apiVersion });
    for (let call = 0; call < 20; call++) await api.with({ correlationId: "view" }).hosts.list();
    expect(stub.logins).toBe(1);
    expect(stub.connections).toBeLessThanOrEqual(2);
    expect(stub.seen.some(({ headers }) => headers.authorization?.startsWith("Basic"))).toBe(false);
    await Promise.all([api.close(), api.close()]);
    expect(stub.sessions.size).toBe(0);
    await expect(api.hosts.list()).rejects.toThrow(DisconnectedError);
    await expect(api.hosts.remove("h")).rejects.toThrow(DisconnectedError);
  });

  test("is renewed once for any number of concurrent 401s", async () => {
    const { stub, api } = await stubbed(({ method }) => (method === "GET" ? "<hosts/>" : "<action/>"), { apiVersion });
    for (const logins of [2, 3]) {
      stub.sessions.clear();
      await times(60, (at) => (at % 2 ? api.hosts.list() : api.hosts.remove("h")));
      expect(stub.logins).toBe(logins);
    }
  });

  test("does not try a password again that has stopped working", async () => {
    const { stub, api } = await stubbed(() => "<hosts/>", { apiVersion });
    stub.sessions.clear();
    stub.password = "changed";
    const errors = [...(await times(20, () => failure(api.hosts.list()))), await failure(api.hosts.remove("h"))];
    expect(new Set(errors.map(({ code }) => code))).toEqual(new Set(["unauthorized"]));
    expect(stub.seen.filter(({ path }) => !path.startsWith("/hosts"))).toHaveLength(1);
  });

  test("recovers from a renewal that failed in an outage", async () => {
    const { stub, api } = await stubbed(() => "<hosts/>", { apiVersion });
    stub.sessions.clear();
    stub.inFront(({ path }) => (path === "/hosts" ? undefined : page(404, "Not Found")));
    expect(await failure(api.hosts.list())).toMatchObject({ code: "unreachable" });
    stub.inFront(() => undefined);
    expect(await api.hosts.list()).toEqual([]);
  });
});

describe("a read", () => {
  test("is retried after a dropped connection and a 503", async () => {
    const answers = ["drop", page(503, "Later"), '<hosts><host id="h"/></hosts>'];
    const { api } = await stubbed(() => answers.shift());
    expect(await api.hosts.list()).toMatchObject([{ id: "h" }]);
  });

  test("gives up with the words of the proxy's page", async () => {
    const { stub, api } = await stubbed(() => page(502, "502 Bad Gateway"));
    const error = await failure(api.hosts.list());
    expect(error).toMatchObject({ code: "unreachable", status: 502 });
    expect(error.message).toContain(`Cannot list hosts: ${stub.url} answered 502 (502 Bad Gateway [2J nginx).`);
    expect(stub.seen).toHaveLength(3);
  });

  test("is not retried after a refusal", async () => {
    const { stub, api } = await stubbed(() => fault(400, "query execution failed due to insufficient permissions."));
    expect(await failure(api.hosts.list())).toMatchObject({
      code: "forbidden",
      status: 400,
      reason: "Operation Failed",
    });
    expect(stub.seen).toHaveLength(1);
  });

  test.each([
    [page(200, "Sign in"), "answered with a web page (Sign in"],
    ["", "it is empty"],
    ["<clusters/>", "it is <clusters>, not <hosts>"],
    ['<hosts><host id="1"/>', "not well-formed"],
    ['<!DOCTYPE hosts [<!ENTITY a "b">]><hosts/>', "DOCTYPE"],
    ["<hosts><host/></hosts>", "has no id"],
    [`<hosts>${'<host id="1"/>'.repeat(1000)}</hosts>`, "too large. Use iterate() or a search, or raise maxReplyBytes"],
  ])("never takes a wrong reply for an empty list (%#)", async (answer, cause) => {
    const { api } = await stubbed(() => answer, { maxReplyBytes: 5000 });
    expect(await failure(api.hosts.list())).toMatchObject({
      code: "bad-reply",
      message: expect.stringContaining(cause),
    });
  });

  test("keeps to the bound on requests in flight", async () => {
    const held: (() => void)[] = [];
    let holding = true;
    const hold = () => new Promise<string>((resolve) => held.push(() => resolve("<hosts/>")));
    const { stub, api } = await stubbed(() => (holding ? hold() : "<hosts/>"), { maxInFlight: 3 });
    const all = times(30, () => api.hosts.list());
    await expect.poll(() => held.length).toBe(3);
    const leaving = new AbortController();
    const queued = failure(api.with({ signal: leaving.signal }).hosts.remove("h"));
    held[0]!();
    await expect.poll(() => held.length).toBe(4);
    leaving.abort();
    expect((await queued).code).toBe("aborted");
    expect(stub.seen).toHaveLength(4);
    holding = false;
    for (const release of held) release();
    expect(await all).toHaveLength(30);
    expect(stub.seen).toHaveLength(30);
  });

  test("ends when it is aborted, and the session goes on", async () => {
    const controller = new AbortController();
    const { api } = await stubbed(({ path }) => {
      if (path === "/tags") return "<tags/>";
      controller.abort("enough");
      return never;
    });
    const error = await failure(api.with({ signal: controller.signal }).hosts.list());
    expect(error).toMatchObject({ code: "aborted", cause: "enough" });
    expect(await api.tags.list()).toEqual([]);
  });
});

describe("a 404", () => {
  test("is absence when the entry point answers, checked once or twice for a burst of them", async () => {
    let release;
    const held = new Promise((resolve) => {
      release = resolve;
    });
    const { stub, api } = await stubbed(() => page(404, "Not Found"), { maxInFlight: 50 });
    const checks = () => stub.seen.filter(({ path }) => path === "").length;
    stub.inFront(async ({ path }) => {
      if (path === "") await held;
      return undefined;
    });
    const found = times(40, (at) => api.hosts.find(`h${at}`));
    await expect.poll(() => stub.seen.length).toBe(41);
    // A whole round trip after the last 404 was sent, so that the client has had them all.
    stub.inFront(({ path }) => (path === "/tags" ? "<tags/>" : undefined));
    await api.tags.list();
    release();
    expect(await found).toEqual(Array(40).fill(undefined));
    expect(checks()).toBeLessThanOrEqual(3);
    await expect(api.hosts.get("h")).rejects.toThrow(NotFoundError);
  });

  test("of a proxy is not absence, for a read or a removal", async () => {
    const { stub, api } = await stubbed(() => undefined);
    stub.inFront(() => page(404, "No such site"));
    const calls = [api.hosts.find("h"), api.hosts.findByName("h"), api.hosts.remove("h"), api.jobs.task("j")];
    for (const error of await Promise.all([...calls, api.cluster("c").volumes.findByName("v")].map(failure))) {
      expect(error).toMatchObject({ code: "unreachable", message: expect.stringContaining("proves nothing") });
    }
  });

  test("from a console that was starting up is not absence either", async () => {
    const answers = [page(404, "Not Found"), '<host id="h"/>'];
    const { api } = await stubbed(() => answers.shift());
    expect(await api.hosts.find("h")).toMatchObject({ id: "h" });
    answers.push(page(404, "Not Found"), '<host id="h"/>', "<action/>");
    await api.hosts.remove("h");
    expect(answers).toEqual([]);
  });
});

test("an id cannot address anything but its object", async () => {
  const { stub, api } = await stubbed(() => "<action/>");
  await expect(api.hosts.remove("")).rejects.toThrow(MissingParametersError);
  await expect(api.hosts.get(undefined as any)).rejects.toThrow("The host id is missing");
  await expect(api.hosts.remove("..")).rejects.toThrow("is not a host id");
  await api.hosts.remove("../clusters/c;force?x");
  expect(stub.seen.map(({ url }) => url)).toEqual(["/api/hosts/..%2Fclusters%2Fc%3Bforce%3Fx"]);
  expect(() => api.with({ correlationId: "a\r\nb" })).toThrow("correlation id");
});

describe("waitFor", () => {
  test("reports every value and returns the one that is done", async () => {
    const seen: number[] = [];
    let count = 0;
    const wait = { poll: async () => ++count, done: (value) => value === 3, intervalMs: 1 };
    expect(await waitFor({ ...wait, onProgress: (value) => seen.push(value) })).toBe(3);
    expect(seen).toEqual([1, 2, 3]);
  });

  test("looks once even with no time, and says that the work goes on", async () => {
    expect(await waitFor({ poll: async () => "up", done: () => true, timeoutMs: 0 })).toBe("up");
    const error = await failure(waitFor({ poll: async () => 0, done: () => false, timeoutMs: 0, what: "the heal" }));
    expect(error).toMatchObject({ code: "timeout", message: expect.stringMatching(/the heal.*work goes on/) });
  });

  test("ends in the middle of a pause when aborted", async () => {
    const controller = new AbortController();
    const onProgress = () => void setImmediate(() => controller.abort());
    const wait = {
      poll: async () => 0,
      done: () => false,
      intervalMs: 3_600_000,
      onProgress,
      signal: controller.signal,
    };
    expect((await failure(waitFor(wait))).code).toBe("aborted");
  });
});
