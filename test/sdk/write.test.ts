import { describe, expect, onTestFinished, test, vi } from "vitest";
import { ImmutableError, UnknownOutcomeError } from "../../sdk";
import { failure, fault, type Handler, never, stubbed } from "./stub";

const TIME = "2024-01-01T00:00:00Z";
const volume = (state: string) => `<gluster_volume id="v"><name>data</name><status>${state}</status></gluster_volume>`;

describe("a write whose reply does not come", () => {
  /** Starts a volume on a console that answers the attempts in turn; `up` is the first attempt that takes effect. */
  async function start(answers: ReturnType<Handler>[], up: number, options = {}) {
    const { stub, api } = await stubbed(({ method }) => {
      const attempts = stub.sent("POST").length;
      return method === "POST" ? answers[attempts - 1] : volume(attempts >= up ? "up" : "down");
    }, options);
    const error = await api
      .cluster("c")
      .volume("v")
      .start()
      .catch((thrown) => thrown);
    return { error, methods: stub.seen.map(({ method }) => method).join(" ") };
  }

  const lost = {
    "a dropped connection": "drop",
    "a proxy's 502": { status: 502 },
    "a 503 with a fault": fault(503, "Try later"),
    "a web page": "<html>Sign in</html>",
    "a 500 with a fault": fault(500, "Internal Engine Error"),
  };

  test.each(Object.entries(lost))("is not repeated after %s if it happened", async (_, answer) => {
    expect(await start([answer], 1)).toEqual({ error: undefined, methods: "POST GET" });
  });

  test.each(Object.entries(lost).slice(0, 3))(
    "is repeated after %s once it is seen not to have happened",
    async (_, answer) => {
      expect(await start([answer, "<action/>"], 2)).toEqual({ error: undefined, methods: "POST GET POST" });
    },
  );

  test("is not repeated after the console's own failure", async () => {
    const result = await start([fault(500, "Internal Engine Error")], 9);
    expect(result).toMatchObject({ error: { code: "refused", status: 500 }, methods: "POST GET" });
  });

  test("stops at the limit on attempts, each of them looked up", async () => {
    const result = await start(["drop", "drop", "drop"], 9);
    expect(result).toMatchObject({ error: { code: "unreachable" }, methods: "POST GET POST GET POST GET" });
  });

  test("counts as done when it lands after its look-up, and the repeat is refused", async () => {
    const result = await start([{ status: 504 }, fault(409, "[Volume is already started.]")], 2);
    expect(result).toEqual({ error: undefined, methods: "POST GET POST GET" });
  });

  test("has an unknown outcome while it may still be queued", async () => {
    const { error } = await start([{ status: 504 }], 9, { retry: { attempts: 1 } });
    expect(error).toBeInstanceOf(UnknownOutcomeError);
    expect(error.message).toContain("may still carry it out");
  });

  test("has an unknown outcome when the look-up fails too, and is not repeated", async () => {
    const { stub, api } = await stubbed(() => "drop");
    const error = await failure(api.cluster("c").volume("v").start());
    expect(error.message).toMatch(/^Cannot tell whether the request to start volume v took effect: the connection to /);
    expect(error).toMatchObject({ code: "unknown-outcome", cause: { code: "unreachable" } });
    expect(stub.sent("POST")).toHaveLength(1);
  });

  test("has an unknown outcome when nothing could show it", async () => {
    const { stub, api } = await stubbed(() => "drop");
    await expect(api.host("h").fence("restart")).rejects.toThrow(UnknownOutcomeError);
    expect(stub.seen).toHaveLength(1);
  });

  test("has an unknown outcome when it is aborted on its way", async () => {
    const controller = new AbortController();
    const { api } = await stubbed(() => {
      controller.abort();
      return never;
    });
    const error = await failure(api.with({ signal: controller.signal }).cluster("c").volume("v").start());
    expect(error).toMatchObject({ code: "unknown-outcome", cause: { code: "aborted" } });
  });

  test("waits out a lock that is held only briefly", async () => {
    const busy = fault(400, "[another transaction is in progress for data. please try again after some time.]");
    expect(await start([busy, "<action/>"], 2)).toEqual({ error: undefined, methods: "POST GET POST" });
  });
});

test("a request that takes too long is a timeout", async () => {
  const { stub, api } = await stubbed(() => never, { timeoutMs: 3_600_000, retry: { attempts: 1 } });
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const error = failure(api.hosts.list());
  while (stub.seen.length === 0) await new Promise(setImmediate);
  vi.advanceTimersByTime(3_600_000);
  expect(await error).toMatchObject({ code: "timeout", message: expect.stringContaining("within 3600 s") });
});

test("beforeWrite runs before every attempt, a renewal's too, and can stop one", async () => {
  let calls = 0;
  const beforeWrite = () => {
    if (++calls === 3) throw new Error("stop");
  };
  const { stub, api } = await stubbed(({ method }) => (method === "GET" ? volume("down") : "drop"), { beforeWrite });
  stub.sessions.clear();
  await expect(api.cluster("c").volume("v").start()).rejects.toThrow("stop");
  expect([calls, stub.sent("POST").length]).toEqual([3, 2]);
});

test.each([
  [fault(409, "[Cannot stop. No up server in prod.]"), "no-up-host"],
  [fault(409, "[Cannot add Host. There is no available server in the cluster to probe the new server.]"), "no-up-host"],
  [fault(409, "[A task is in progress on the volume data.]"), "busy"],
  [fault(409, "[Brick s1:/b is already used by the volume data.]"), "refused"],
  [fault(409, "[Host with the same address already exists.]"), "refused"],
  [fault(400, "[User is not authorized to perform this action.]"), "forbidden"],
  [fault(403, "[No.]"), "forbidden"],
  [fault(503, "Replace brick is not supported"), "unsupported"],
  [
    { status: 400, body: "<usage_message><message>Request syntactically incorrect.</message></usage_message>" },
    "refused",
  ],
  [{ status: 200, body: "<action><status>failed</status></action>" }, "refused"],
])("a clean refusal is sent once and gets its code (%#)", async (answer, code) => {
  const { stub, api } = await stubbed(() => answer);
  expect((await failure(api.clusters.create({ name: "c" }))).code).toBe(code);
  expect(stub.seen).toHaveLength(1);
});

test("a change of a fixed field is an ImmutableError with the console's words", async () => {
  const { api } = await stubbed(() =>
    fault(409, "Attempt to set immutable field: id", "Broken immutability constraint"),
  );
  const error = await failure(api.clusters.update("c", { name: "n" }));
  expect(error).toBeInstanceOf(ImmutableError);
  expect(error).toMatchObject({
    reason: "Broken immutability constraint",
    detail: "Attempt to set immutable field: id",
  });
});

describe("commitMigration, against replies that our console does not give", () => {
  const leaving = [{ hostId: "h2", path: "/b" }];
  const brick = (host) =>
    `<brick id="b${host}"><server_id>${host}</server_id><brick_dir>/b</brick_dir><state>UP</state></brick>`;
  const job = (id, text, start = TIME) =>
    `<job id="${id}"><description>${text} Gluster Volume data in Cluster prod</description><status>started</status><start_time>${start}</start_time></job>`;
  const count = (name, value) =>
    `<statistic><name>${name}</name><values><value>${value}</value></values><host id="h2"/></statistic>`;
  const [failed, skipped] = ["files.failed", "files.skipped"].map((name) => count(name, "<datum>0</datum>"));
  const sizes = ["memory.total.size", "memory.free.size"].map((name) => count(name, "<datum>1000</datum>"));
  const status = (word) => count("status", `<detail>${word}</detail>`);
  const steps = (state, type = "removing_bricks") =>
    `<steps><step id="s"><type>${type}</type><status>${state}</status></step></steps>`;
  const BRICKS = "/clusters/c/glustervolumes/v/bricks";
  const COUNTS = "/jobs/j/steps/s/statistics";

  async function commit(changes: Record<string, any> = {}, before: (replies, path) => void = () => {}) {
    const replies = {
      "/clusters/c": '<cluster id="c"><name>prod</name></cluster>',
      "/clusters/c/glustervolumes/v": volume("up"),
      "/capabilities": "<capabilities/>",
      [`${BRICKS}/bh2/statistics`]: `<statistics>${sizes.join("")}</statistics>`,
      "/hosts/h2": '<host id="h2"><address>s2</address></host>',
      [BRICKS]: `<bricks>${brick("h1")}${brick("h2")}</bricks>`,
      "/jobs": `<jobs>${job("j", "Removing Bricks from")}</jobs>`,
      "/jobs/j": job("j", "Removing Bricks from"),
      "/jobs/j/steps": steps("FINISHED"),
      [COUNTS]: `<statistics>${failed}${skipped}${status("FINISHED")}</statistics>`,
      DELETE: "<action><status>complete</status></action>",
      ...changes,
    };
    const { stub, api } = await stubbed(({ method, path }) => {
      const key = method === "GET" ? path : method;
      before(replies, key);
      return replies[key];
    });
    const error = await api
      .cluster("c")
      .volume("v")
      .bricks.commitMigration("j", leaving)
      .catch((thrown) => thrown);
    return { error, deletes: stub.sent("DELETE").map(({ body }) => body) };
  }

  test("names a brick that the guide lists without a name", async () => {
    expect(await commit()).toEqual({
      error: undefined,
      deletes: ['<bricks><brick id="bh2"><name>s2:/b</name></brick></bricks>'],
    });
  });

  const later = job("r", "Rebalancing", "2024-01-02T00:00:00Z");
  test.each([
    ["a count is missing", { [COUNTS]: `<statistics>${failed}${status("FINISHED")}</statistics>` }],
    [
      "a count is empty",
      { [COUNTS]: `<statistics>${count("files.failed", "<datum/>")}${skipped}${status("FINISHED")}</statistics>` },
    ],
    ["a host has no status", { [COUNTS]: `<statistics>${failed}${skipped}</statistics>` }],
    ["a host is still at work", { [COUNTS]: `<statistics>${failed}${skipped}${status("STARTED")}</statistics>` }],
    ["the counts fail", { [COUNTS]: fault(500, "VDSM timed out") }],
    ["the hosts are done but the step is not", { "/jobs/j/steps": steps("STARTED") }],
    ["the job has no task step", { "/jobs/j/steps": steps("FINISHED", "executing") }],
    [
      "a later task has taken its place",
      {
        "/jobs": `<jobs>${later}${job("j", "Removing Bricks from")}</jobs>`,
        "/jobs/r": later,
        "/jobs/r/steps": steps("STARTED", "rebalancing_volume"),
      },
    ],
  ])("sends nothing when %s", async (_, changes) => {
    expect(await commit(changes)).toMatchObject({ error: { code: "unsafe" }, deletes: [] });
  });

  const stopOn = (key: string) => (replies, path) => {
    if (path === key) replies["/jobs/j/steps"] = steps("ABORTED");
  };

  test("sends nothing when the migration is stopped while its counts are read", async () => {
    expect(await commit({}, stopOn(COUNTS))).toMatchObject({ error: { code: "unsafe" }, deletes: [] });
  });

  test("says so when the migration was stopped after the last check, and the console forced", async () => {
    const { error } = await commit({ DELETE: '<action><job id="forced"/></action>' }, stopOn("DELETE"));
    expect(error).toMatchObject({
      code: "unknown-outcome",
      message: expect.stringContaining("Keep the brick folders"),
    });
  });

  test("says so when the console forced although the step still reads finished", async () => {
    const { error } = await commit({ DELETE: '<action><job id="forced"/></action>' });
    expect(error).toMatchObject({ code: "unknown-outcome", message: expect.stringContaining("was not committed") });
  });

  test("sends no second DELETE beside one that may still be running", async () => {
    const { error, deletes } = await commit({ DELETE: { status: 504 } });
    expect([error.code, deletes.length]).toEqual(["unknown-outcome", 1]);
  });
});
