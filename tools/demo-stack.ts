import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join, relative } from "node:path";
import { type ConsoleAccess, isolatedEnv, localPulumiSettings } from "./local-pulumi";
import { repoRoot } from "./workshop";

/** A throwaway stack whose commands run in the user's sight. */
export interface DemoStack {
  pulumi(...args: string[]): Promise<void>;
  /** Runs `pulumi-gluster`, which must end with `status`. */
  gluster(args: string[], status?: number): Promise<void>;
  /** Prints the lines to paste in order to go on by hand, and waits for Ctrl-C. */
  handOver(): Promise<void>;
}

const CLI = join(repoRoot, "dist/cli/main.js");

export function heading(text: string): void {
  console.log(`\n=== ${text}\n`);
}

/** Runs `tour` on a new stack of the project in `projectDir`, and leaves nothing behind, also after Ctrl-C. */
export async function withDemoStack(
  projectDir: string,
  access: ConsoleAccess,
  tour: (stack: DemoStack) => Promise<void>,
): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), "pulumi-gluster-demo-"));
  // Pulumi keeps a stack's config beside Pulumi.yaml, so two demos at once need two names.
  const name = `demo-${randomBytes(3).toString("hex")}`;
  const interrupt = new AbortController();
  const onSignal = (): void => interrupt.abort(new Error("The demo was interrupted."));
  try {
    const settings = await localPulumiSettings(folder, access);
    process.on("SIGINT", onSignal).on("SIGTERM", onSignal);

    const run = async (shown: string, command: string[], args: string[], expected: number): Promise<void> => {
      interrupt.signal.throwIfAborted();
      console.log(`$ ${shown} ${args.join(" ")}`);
      const [program = "", ...first] = command;
      const child = spawn(program, [...first, ...args], {
        cwd: projectDir,
        env: isolatedEnv(settings),
        stdio: "inherit",
      });
      const [status] = await once(child, "exit");
      interrupt.signal.throwIfAborted();
      if (status !== expected) throw new Error(`${shown} ${args[0]} ended with status ${status}, not ${expected}.`);
    };
    const stack: DemoStack = {
      pulumi: (...args) => run("pulumi", ["pulumi"], args, 0),
      gluster: (args, status = 0) => run("pulumi-gluster", [process.execPath, CLI], args, status),
      async handOver() {
        heading("The console stays up until Ctrl-C. To go on by hand, paste this into another shell");
        console.log(pasteLines(projectDir, settings).join("\n"));
        heading(`Then try: pulumi preview, pulumi destroy, node ${relative(projectDir, CLI)} status`);
        if (!interrupt.signal.aborted) await once(interrupt.signal, "abort");
      },
    };
    await stack.pulumi("stack", "init", name);
    await tour(stack);
  } finally {
    process.off("SIGINT", onSignal).off("SIGTERM", onSignal);
    await rm(join(projectDir, `Pulumi.${name}.yaml`), { force: true });
    await rm(folder, { recursive: true, force: true });
  }
}

function pasteLines(projectDir: string, { PATH = "", ...settings }: Record<string, string>): string[] {
  const quoted = (text = ""): string => `'${text.replaceAll("'", `'\\''`)}'`;
  return [
    `cd ${quoted(projectDir)}`,
    `export PATH=${quoted(PATH.split(delimiter)[0])}:"$PATH"`,
    ...Object.entries(settings).map(([name, value]) => `export ${name}=${quoted(value)}`),
  ];
}
