import { Connections } from "../../provider/connections";
import { Driver } from "../../provider/lifecycle/driver";
import { dynamicProvider } from "../../provider/pulumi/adapter";

/** One `pulumi` command's provider, in this process: its own login, and nothing shared with another command. */
export async function withProvider(server, work, { config = {}, beforeWrite = undefined, lines = [] } = {}) {
  const settings = {
    "gluster:url": server.url,
    "gluster:username": server.username,
    "gluster:password": server.password,
    "gluster:caFile": server.caFile,
    ...config,
  };
  const connections = new Connections((key) => settings[key], {}, { retry: { attempts: 4, baseMs: 1 }, beforeWrite });
  try {
    return await work(dynamicProvider(new Driver(connections, (line) => lines.push(line))), connections);
  } finally {
    await connections.close();
  }
}

/** Opens what the provider has marked as secret, as Pulumi does before it calls the provider again. */
export function unsealed(values) {
  const open = (_key, value) => (value?.["4dabf18193072939515e22adb298388d"] ? value.value : value);
  return values && JSON.parse(JSON.stringify(values), open);
}

/**
 * One resource's entry in state, and the provider calls that Pulumi makes for it. A run of the real CLI costs
 * seconds, so the suites that need thousands of runs use this; test/e2e checks the same calls against the CLI.
 * Each method is one command. Pass `provider`, from `withProvider`, to put several resources in one command.
 */
export class Managed {
  id?: string;
  inputs: any;
  outputs: any;
  /** What the provider has printed. */
  readonly lines: string[] = [];

  constructor(
    readonly server,
    readonly kind: string,
    readonly options = {},
  ) {}

  /** Returns "create", "update", "replace" or "same". Throws what check refuses, as `property: reason`. */
  preview(args, provider?) {
    return this.#using(provider, async (p) => (await this.#plan(p, args)).operation);
  }

  /** Like `preview`, and carries it out. A half-made resource is kept, as Pulumi keeps it. */
  up(args, provider?) {
    return this.#using(provider, async (p) => {
      let { operation, inputs } = await this.#plan(p, args);
      if (operation === "replace") {
        await this.destroy(p);
        inputs = (await this.#plan(p, args)).inputs;
      }
      try {
        if (operation === "update") this.outputs = (await p.update(this.id, this.outputs, inputs)).outs;
        else if (operation !== "same") ({ id: this.id, outs: this.outputs } = await p.create(inputs));
      } catch (error) {
        if (error.id)
          Object.assign(this, { id: error.id, outputs: unsealed(error.properties), inputs: this.inputs ?? inputs });
        throw error;
      }
      this.inputs = inputs;
      return operation;
    });
  }

  /** Returns "same", "drift" or "gone". */
  refresh(provider?) {
    return this.#using(provider, async (p) => {
      if (!this.id) return "gone";
      const live = await p.read(this.id, this.outputs);
      const drifted = live.id && (await p.diff(this.id, live.props, this.inputs)).changes;
      Object.assign(this, {
        id: live.id,
        outputs: live.props,
        inputs: live.id && (unsealed(live.inputs) ?? this.inputs),
      });
      if (!live.id) return "gone";
      return drifted ? "drift" : "same";
    });
  }

  destroy(provider?) {
    return this.#using(provider, async (p) => {
      if (this.id) await p.delete(this.id, this.outputs);
      Object.assign(this, { id: undefined, outputs: undefined, inputs: undefined });
    });
  }

  /** Another entry with the same state, such as the one that a killed run leaves behind. */
  copy(options = this.options) {
    const { id, inputs, outputs } = this;
    return Object.assign(new Managed(this.server, this.kind, options), structuredClone({ id, inputs, outputs }));
  }

  async #plan(provider, args) {
    const news = JSON.parse(JSON.stringify({ ...args, __kind: this.kind }));
    const { inputs, failures } = await provider.check(this.inputs ?? {}, news);
    if (failures.length > 0) throw new Error(failures.map((f) => `${f.property}: ${f.reason}`).join("\n"));
    if (!this.id) return { operation: "create", inputs };
    const { changes, replaces } = await provider.diff(this.id, this.outputs, inputs);
    if (replaces.length > 0) return { operation: "replace", inputs };
    return { operation: changes ? "update" : "same", inputs };
  }

  async #using(provider, work) {
    try {
      return await (provider
        ? work(provider)
        : withProvider(this.server, work, { ...this.options, lines: this.lines }));
    } catch (error) {
      // Expected errors cross the protocol as plain objects, so that Pulumi prints no stack.
      throw error instanceof Error ? error : new Error(error.message);
    }
  }
}
