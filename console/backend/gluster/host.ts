import { BackendError } from "../errors";
import type { Host, HostFacts, HostStatistics, Nic } from "../host";
import type { Context } from "./context";
import { Hooks } from "./hooks";
import { mustRun } from "./ssh";
import { FACTS, NICS, parseFacts, parseNics, parseStatistics, STATISTICS } from "./system";

export class GlusterHost extends Hooks implements Host {
  constructor(
    private readonly context: Context,
    private readonly address: string,
  ) {
    super(context.ssh.shell(address));
  }

  async ping(): Promise<void> {
    await this.context.servers.ask(this.address);
  }

  /** The console installs no software, so it has no cause to reboot a host that may be serving files. */
  install(): Promise<void> {
    return this.ping();
  }

  async facts(): Promise<HostFacts> {
    return parseFacts(await this.report(FACTS));
  }

  async statistics(): Promise<HostStatistics> {
    return parseStatistics(await this.report(STATISTICS));
  }

  async nics(): Promise<Nic[]> {
    return parseNics(await this.report(NICS));
  }

  changeNics = unsupported("change the networks of");
  commitNics = this.changeNics;
  fence = unsupported("control the power of");
  iscsiDiscover = unsupported("manage iSCSI on");
  iscsiLogin = this.iscsiDiscover;

  private async report(script: string): Promise<string> {
    return (await mustRun(this.shell, script)).toString();
  }
}

function unsupported(action: string): () => Promise<never> {
  return async () => {
    throw new BackendError("unsupported", `This console cannot ${action} real hosts. Use the host's own tools.`);
  };
}
