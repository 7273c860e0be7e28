import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { Client } from "ssh2";
import { BackendError } from "../errors";
import { commandLine, OUTPUT_MARK } from "./shell";

export interface Login {
  address: string;
  sshPort: number;
  credentials: { password: string } | { privateKey: string };
  /** Asked before any credential is sent. */
  accepts(hostKey: Buffer): boolean;
}

export interface RunOptions {
  input?: Buffer;
  /** The script changes something, so losing its answer is `unknown-outcome` and not `unreachable`. */
  changes?: boolean;
  timeoutMs?: number;
}

export interface Output {
  status: number;
  stdout: Buffer;
  stderr: string;
}

const LOGIN_TIMEOUT_MS = 20_000;
// Above the two minutes after which Gluster's command line gives up by itself.
const RUN_TIMEOUT_MS = 150_000;
// sshd allows ten sessions on a connection unless told otherwise.
const SESSIONS = 8;
const SESSION_RETRY_MS = 100;

export function fingerprintOf(hostKey: Buffer): string {
  return `SHA256:${createHash("sha256").update(hostKey).digest("base64").replace(/=+$/, "")}`;
}

export function hasFingerprint(hostKey: Buffer, fingerprint: string): boolean {
  const text = fingerprint.trim();
  const md5 = text.replace(/^MD5:|:/gi, "").toLowerCase();
  return text.replace(/=+$/, "") === fingerprintOf(hostKey) || md5 === createHash("md5").update(hostKey).digest("hex");
}

/** One SSH connection as root, which runs several scripts at once. */
export class Connection {
  private readonly sessions = pLimit(SESSIONS);
  closed = false;

  private constructor(
    private readonly client: Client,
    private readonly address: string,
    readonly hostKey: Buffer,
  ) {
    client.on("close", () => this.close());
  }

  static open({ address, sshPort, credentials, accepts }: Login): Promise<Connection> {
    return new Promise((resolve, reject) => {
      const client = new Client();
      let hostKey: Buffer | undefined;
      const fail = (cause: Error & { level?: string }): void => {
        client.destroy();
        if (hostKey && !accepts(hostKey)) {
          const message = `${address} presents the SSH host key ${fingerprintOf(hostKey)}, which is not the expected one. If that key is right, give its fingerprint when you add or reinstall the host.`;
          reject(new BackendError("host-key-changed", message));
        } else if (cause.level === "client-authentication") {
          const what = "password" in credentials ? "root's password" : "the console's key";
          reject(new BackendError("auth-failed", `SSH authentication failed: ${address} does not accept ${what}.`));
        } else {
          reject(new BackendError("unreachable", `Cannot reach ${address} on SSH port ${sshPort}: ${cause.message}`));
        }
      };
      client
        .on("ready", () => resolve(new Connection(client.setNoDelay(true), address, hostKey ?? Buffer.alloc(0))))
        .on("error", fail)
        .on("close", () => fail(new Error("the connection was closed")))
        .on("keyboard-interactive", (_name, _instructions, _language, prompts, answer) =>
          answer(prompts.map(() => ("password" in credentials ? credentials.password : ""))),
        )
        .connect({
          host: address,
          port: sshPort,
          username: "root",
          ...credentials,
          tryKeyboard: "password" in credentials,
          hostVerifier: (key: Buffer): boolean => {
            hostKey = key;
            return accepts(key);
          },
          readyTimeout: LOGIN_TIMEOUT_MS,
          keepaliveInterval: 5000,
          keepaliveCountMax: 4,
        });
    });
  }

  run(script: string, args: string[] = [], options: RunOptions = {}): Promise<Output> {
    return this.sessions(async () => {
      const deadline = Date.now() + RUN_TIMEOUT_MS;
      while (Date.now() < deadline) {
        const output = await this.exec(commandLine(script, args), options);
        if (output) return output;
        await sleep(SESSION_RETRY_MS);
      }
      throw new BackendError("unreachable", `${this.address} opens no SSH session. Check MaxSessions in sshd_config.`);
    });
  }

  close(): void {
    this.closed = true;
    this.client.destroy();
  }

  /** Undefined when sshd had no session free, so that nothing ran. It frees one only a while after it has closed. */
  private exec(line: string, options: RunOptions): Promise<Output | undefined> {
    const { input, changes, timeoutMs = RUN_TIMEOUT_MS } = options;
    if (this.closed) throw new BackendError("unreachable", `The connection to ${this.address} was lost`);
    let timer: NodeJS.Timeout;
    return new Promise<Output | undefined>((resolve, reject) => {
      const lose = (reason: string): void => {
        const advice = changes ? " The change may or may not have been made." : "";
        reject(new BackendError(changes ? "unknown-outcome" : "unreachable", `${this.address} ${reason}.${advice}`));
      };
      timer = setTimeout(() => {
        lose(`did not answer within ${timeoutMs / 1000} s`);
        // sshd keeps the session until its command ends, and would soon refuse new ones on this connection.
        this.close();
      }, timeoutMs);
      try {
        this.client.exec(line, (error, channel) => {
          if (error?.message.includes("Channel open failure")) return resolve(undefined);
          if (error) return lose(`did not take a command (${error.message})`);
          const stdout: Buffer[] = [];
          const stderr: Buffer[] = [];
          channel.on("data", (data: Buffer) => stdout.push(data)).on("error", () => lose("dropped the connection"));
          channel.stderr.on("data", (data: Buffer) => stderr.push(data));
          channel.on("close", (status: unknown) => {
            const all = Buffer.concat(stdout);
            const start = all.indexOf(OUTPUT_MARK);
            if (typeof status !== "number") lose("dropped the connection");
            else if (start < 0) lose(`gave root no shell (${all.toString().trim().slice(0, 200)})`);
            else resolve({ status, stdout: all.subarray(start + OUTPUT_MARK.length), stderr: stderr.join("") });
          });
          channel.end(input);
        });
      } catch {
        reject(new BackendError("unreachable", `The connection to ${this.address} was lost`));
      }
    }).finally(() => clearTimeout(timer));
  }
}
