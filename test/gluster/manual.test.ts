import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { issueIdentity } from "../../console/tls";
import { baseImages } from "../../tools/base-image";
import { exec, repoRoot } from "../../tools/workshop";
import { memoryStorage } from "../backend/support";
import { needs } from "../support/needs";
import { scratchFolder, start } from "../support/pulumi";

const manual = readFileSync(join(repoRoot, "docs/real-gluster.md"), "utf8").replaceAll("\\\n", "");
const printed = (pattern: RegExp) => manual.match(pattern)![0];

test("the manual's service line serves with its own certificate, and its backup keeps the users and the key", async () => {
  const root = await scratchFolder();
  const etc = join(root, "etc/pulumi-gluster");
  await mkdir(etc, { recursive: true });
  const { cert, key, ca } = await issueIdentity(memoryStorage(), ["127.0.0.1"]);
  for (const [name, text] of Object.entries({ "console.crt": cert, "console.key": key, "ca.crt": ca })) {
    await writeFile(join(etc, name), text);
  }

  /** The command as printed, but under a scratch folder and on loopback. */
  const here = (command: string) =>
    command
      .replace("pulumi-gluster console", `exec "$NODE" "$MAIN" console`)
      .replace(/ \/(etc|var)\//g, ` ${root}/$1/`)
      .replace("--host 0.0.0.0 --port 8443", "--host 127.0.0.1 --port 0");
  const env = {
    ...{ NODE: process.execPath, MAIN: join(repoRoot, "dist/cli/main.js"), NO_PROXY: "*" },
    ...{ GLUSTER_CONSOLE_PASSWORD: "admin-secret", PASSWORD: "deploy-secret" },
  };
  const run = (command: string) => exec("sh", ["-ec", here(command)], { env });
  const serve = async (command: string) => {
    const running = start("sh", ["-c", here(command)], root, env);
    await expect.poll(running.output, { timeout: 200_000 }).toMatch(/ready at \S+\n/);
    const { origin } = new URL(running.output().match(/ready at (\S+)/)![1]!);
    return run(printed(/^curl .*/m).replace("https://console.example.com:8443", origin));
  };

  const service = printed(/(?<=^ExecStart=).*/m);
  const sshKey = await serve(service);
  expect(sshKey).toMatch(/^ssh-ed25519 \S+ pulumi-gluster-console\n$/);
  await run(printed(/^printf .* add-user .*/m));
  await run(printed(/^pulumi-gluster .* backup .*/m));
  expect(readFileSync(join(root, "var/backups/console-monday/directory.json"), "utf8")).toContain("deploy");
  expect(await serve(service.replace("/var/lib/pulumi-gluster", "/var/backups/console-monday"))).toBe(sshKey);
});

needs("containers").test("the manual's container line starts a console for real hosts", async () => {
  const name = `manual-${randomUUID()}`;
  await exec(process.execPath, [
    join(repoRoot, "dist/tools/console-image.js"),
    "--tag",
    name,
    "--base",
    baseImages.node,
  ]);
  onTestFinished(async () => {
    await exec("sh", ["-c", `docker rm --force ${name}; docker volume rm ${name}; docker rmi ${name}`]);
  });
  const command = printed(/^docker run .*/m)
    .replace(/(pulumi-)?gluster-console/g, name)
    .replace("8443:8443", "127.0.0.1::8443");
  await exec("sh", ["-ec", command], { env: { GLUSTER_CONSOLE_PASSWORD: "admin-secret" } });
  await expect.poll(() => exec("docker", ["logs", name]), { timeout: 200_000 }).toContain("Console ready");

  const caFile = join(await scratchFolder(), "ca.crt");
  await exec("docker", ["cp", `${name}:/data/ca.crt`, caFile]);
  const published = (await exec("docker", ["port", name, "8443"])).trim();
  const curl = printed(/^curl .*/m).replace("/etc/pulumi-gluster/ca.crt", caFile);
  const sshKey = await exec("sh", ["-ec", `${curl} --noproxy '*' --connect-to ::${published}`]);
  expect(sshKey).toMatch(/^ssh-ed25519 /);
});
