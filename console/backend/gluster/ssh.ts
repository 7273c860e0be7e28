import { BackendError } from "../errors";
import { refuse } from "../layout";
import { Connection, type Output, type RunOptions } from "./connection";
import type { Registry } from "./registry";

/** Runs shell scripts on one host. */
export interface Shell {
  run(script: string, args?: string[], options?: RunOptions): Promise<Output>;
}

/** The output of a script that must succeed. */
export async function mustRun(shell: Shell, script: string, args?: string[], options?: RunOptions): Promise<Buffer> {
  const { status, stdout, stderr } = await shell.run(script, args, options);
  return status === 0 ? stdout : refuse(stderr.trim() || `A command on the host ended with status ${status}`);
}

/** One connection to each enrolled host, opened when first needed and again after it is lost. */
export class Ssh {
  private readonly connections = new Map<string, Promise<Connection>>();
  private closed = false;

  constructor(private readonly registry: Registry) {}

  shell(address: string): Shell {
    return { run: async (...call) => (await this.connection(address)).run(...call) };
  }

  /** Takes over a connection that was opened with the console's key. */
  adopt(address: string, connection: Connection): void {
    this.drop(address);
    if (this.closed) connection.close();
    else this.connections.set(address, Promise.resolve(connection));
  }

  drop(address: string): void {
    this.connections.get(address)?.then(
      (connection) => connection.close(),
      () => {},
    );
    this.connections.delete(address);
  }

  close(): void {
    this.closed = true;
    for (const address of this.connections.keys()) this.drop(address);
  }

  private async connection(address: string): Promise<Connection> {
    if (this.closed) throw new BackendError("unreachable", "The console is shutting down");
    const known = this.connections.get(address);
    const opening = known ?? this.open(address);
    this.connections.set(address, opening);
    const forget = (): void => {
      if (this.connections.get(address) === opening) this.connections.delete(address);
    };
    const connection = await opening.catch((error: unknown) => {
      forget();
      throw error;
    });
    if (!known || !connection.closed) return connection;
    forget();
    return this.connection(address);
  }

  private open(address: string): Promise<Connection> {
    const { sshPort, hostKey } = this.registry.get(address);
    const credentials = { privateKey: this.registry.keyPair().private };
    return Connection.open({ address, sshPort, credentials, accepts: (key) => key.toString("base64") === hostKey });
  }
}
