import { chmod, cp, readFile } from "node:fs/promises";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { exec, inScratch, repoRoot, runScript, withProgress } from "./workshop";

/** Dependencies are installed out here, for Linux, so that the image also builds where containers have no network. */
async function gatherPackage(target: string): Promise<void> {
  const { files }: { files: string[] } = JSON.parse(await readFile(join(repoRoot, "package.json"), "utf8"));
  for (const path of [...files, "package.json", "package-lock.json", "LICENSE"]) {
    await cp(join(repoRoot, path), join(target, path), { recursive: true });
  }
  await chmod(join(target, "dist/cli/main.js"), 0o755);
  const flags = ["--omit=dev", "--ignore-scripts", "--prefer-offline", "--os=linux", "--libc=glibc"];
  await exec("npm", ["ci", ...flags], { cwd: target });
}

runScript(async () => {
  const { tag, base } = parseArgs({
    options: { tag: { type: "string", default: "pulumi-gluster-console" }, base: { type: "string" } },
  }).values;
  await withProgress(`Building the image ${tag}`, () =>
    inScratch(async (context) => {
      await gatherPackage(join(context, "package"));
      await cp(join(repoRoot, "console/Dockerfile"), join(context, "Dockerfile"));
      await exec("docker", [
        "build",
        "--force-rm",
        "--tag",
        tag,
        ...(base ? [`--build-arg=BASE=${base}`] : []),
        context,
      ]);
    }),
  );
});
