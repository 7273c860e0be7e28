import { createHash, randomUUID } from "node:crypto";
import { BackendError } from "../errors";
import type * as gluster from "../host";
import { refuse } from "../layout";
import { changedNics, describeNic, factoryNics } from "./nics";
import type { SimulatedHost, StoredHook, World } from "./world";

const GIB = 2 ** 30;

/** Some of the hooks that Gluster ships. */
const SHIPPED_HOOKS: [command: string, stage: "PRE" | "POST", file: string][] = [
  ["set", "POST", "30samba-set.sh"],
  ["start", "POST", "29CTDBsetup.sh"],
  ["start", "POST", "30samba-start.sh"],
  ["stop", "PRE", "29CTDB-teardown.sh"],
  ["stop", "PRE", "30samba-stop.sh"],
];

/** There is a machine at every address: it comes into being when it is first named. */
export function machineAt(world: World, address: string): SimulatedHost {
  const known = world.host(address);
  if (known) return known;
  const host: SimulatedHost = {
    address,
    uuid: randomUUID(),
    poolId: randomUUID(),
    hooks: SHIPPED_HOOKS.map(([command, stage, file]) =>
      storedHook({ command, stage, file }, Buffer.from(`#!/bin/bash\n# ${file}\nexit 0\n`), true),
    ),
    nics: factoryNics(address),
    committedNics: factoryNics(address),
    reboots: 0,
  };
  world.saveHost(host);
  return host;
}

export function answering(world: World, address: string): SimulatedHost {
  const host = machineAt(world, address);
  if (host.failed) throw new BackendError("unreachable", `Host ${address} does not answer`);
  return host;
}

export function reboot(world: World, host: SimulatedHost): void {
  world.saveHost(host, { reboots: host.reboots + 1, nics: structuredClone(host.committedNics) });
}

export function storedHook({ command, stage, file }: gluster.HookKey, content: Buffer, enabled: boolean): StoredHook {
  return { command, stage, file, enabled, base64: content.toString("base64") };
}

export function otherHooks(host: SimulatedHost, key: gluster.HookKey): StoredHook[] {
  return host.hooks.filter((hook) => !sameHook(hook, key));
}

function sameHook(a: gluster.HookKey, b: gluster.HookKey): boolean {
  return a.command === b.command && a.stage === b.stage && a.file === b.file;
}

export class SimulatedMachine implements gluster.Host {
  constructor(
    private readonly world: World,
    private readonly address: string,
  ) {}

  async ping(): Promise<void> {
    if (this.host().joinHeld) throw new BackendError("busy", `Gluster on ${this.address} is still starting`);
  }

  async install(options: { reboot?: boolean } = {}): Promise<void> {
    const host = this.host();
    if (host.failsInstall) throw new BackendError("not-installed", `Gluster could not be installed on ${this.address}`);
    if (options.reboot) reboot(this.world, host);
  }

  async facts(): Promise<gluster.HostFacts> {
    return {
      glusterVersion: "10.3",
      os: { name: "Simulated Linux", version: "1" },
      cpu: { name: "Simulated CPU", speedMhz: 2400, sockets: 1, cores: 4, threads: 1 },
      memoryBytes: 16 * GIB,
      iscsiInitiator: `iqn.2014-09.com.example:${this.host().uuid.slice(-12)}`,
    };
  }

  async statistics(): Promise<gluster.HostStatistics> {
    this.host();
    return {
      memory: { total: 16 * GIB, used: 4 * GIB, free: 12 * GIB, shared: 0, buffers: GIB / 4, cached: 2 * GIB },
      swap: { total: 4 * GIB, free: 4 * GIB, used: 0, cached: 0 },
      cpu: { user: 2, system: 1, idle: 97, loadAverage5m: 0.1 },
    };
  }

  async hooks(): Promise<gluster.Hook[]> {
    return this.host().hooks.map(({ base64, ...hook }) => {
      const content = Buffer.from(base64, "base64");
      return { ...hook, checksum: createHash("md5").update(content).digest("hex"), binary: content.includes(0) };
    });
  }

  async readHook(key: gluster.HookKey): Promise<Buffer> {
    return Buffer.from(this.hook(key).base64, "base64");
  }

  async writeHook(key: gluster.HookKey, content: Buffer, enabled: boolean): Promise<void> {
    const host = this.host();
    this.world.saveHost(host, { hooks: [...otherHooks(host, key), storedHook(key, content, enabled)] });
  }

  async enableHook(key: gluster.HookKey, enabled: boolean): Promise<void> {
    this.hook(key).enabled = enabled;
    this.world.saveHost(this.host());
  }

  async removeHook(key: gluster.HookKey): Promise<void> {
    const host = this.host();
    this.world.saveHost(host, { hooks: otherHooks(host, key) });
  }

  async nics(): Promise<gluster.Nic[]> {
    return this.host().nics.map((nic) => describeNic(this.address, nic));
  }

  async changeNics(change: gluster.NicChange): Promise<void> {
    const host = this.host();
    this.world.saveHost(host, { nics: changedNics(host.nics, change) });
  }

  async commitNics(): Promise<void> {
    const host = this.host();
    this.world.saveHost(host, { committedNics: structuredClone(host.nics) });
  }

  async fence(action: gluster.FenceAction): Promise<"on" | "off"> {
    const host = machineAt(this.world, this.address);
    if (action === "restart" || (action === "start" && host.failed)) reboot(this.world, host);
    if (action !== "status") this.world.saveHost(host, { failed: action === "stop" });
    return host.failed ? "off" : "on";
  }

  async iscsiDiscover(portal: gluster.IscsiPortal): Promise<string[]> {
    this.host();
    return [`iqn.2014-09.com.example:${portal.address}`];
  }

  async iscsiLogin(portal: gluster.IscsiPortal, target: string): Promise<void> {
    this.host();
    if (target === "") refuse(`No target was named on ${portal.address}`);
  }

  private host(): SimulatedHost {
    return answering(this.world, this.address);
  }

  private hook(key: gluster.HookKey): StoredHook {
    const hook = this.host().hooks.find((other) => sameHook(other, key));
    if (!hook) throw new BackendError("not-found", `Hook ${key.file} is not on ${this.address}`);
    return hook;
  }
}
