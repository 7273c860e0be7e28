import { accessSync, constants } from "node:fs";
import { mkdir, mkdtemp, readdir, rename, rm, writeFile } from "node:fs/promises";
import { delimiter, join, resolve } from "node:path";
import {
  cacheDir,
  exclusively,
  exec,
  firstThatWorks,
  mayDownload,
  refuseInFastTier,
  repoRoot,
  runScript,
  withProgress,
} from "./workshop";

/** The version that tools/pulumi/cli/go.mod pins. */
const VERSION = "3.277.0";
const RELEASE = `pulumi-${VERSION}`;

/** Clients of clouds, which the tests and demos never call. They are a fifth of the source, and are left unoptimized. */
const CLOUDS = [
  "github.com/aws",
  "github.com/Azure",
  "github.com/envoyproxy",
  "github.com/cncf",
  "cloud.google.com",
  "google.golang.org/api",
];
const COMPILER_FLAGS = [
  "-gcflags=all=-dwarf=false",
  ...CLOUDS.map((path) => `-gcflags=${path}/...=-dwarf=false -N -l`),
];

/** Pulumi's releases ship a launcher for dynamic providers, which no Go module builds. */
const LAUNCHER = `#!/usr/bin/env node
require(require.resolve("@pulumi/pulumi/cmd/dynamic-provider", { paths: [process.cwd()] }));
`;

/**
 * The folder that holds `pulumi`: from PATH, else from the cache, which is filled by Pulumi's own installer or, failing
 * that, by a build from Go modules.
 */
export async function providePulumi(): Promise<string> {
  refuseInFastTier("the Pulumi CLI", "pulumi");
  const onPath = (process.env.PATH ?? "").split(delimiter).find((folder) => folder !== "" && holdsPulumi(folder));
  if (onPath) return resolve(onPath);

  const bin = join(cacheDir(), RELEASE, "bin");
  if (holdsPulumi(bin)) return bin;
  await exclusively(RELEASE, async () => {
    if (holdsPulumi(bin)) return;
    await removeUnfinished();
    await firstThatWorks(
      "the Pulumi CLI",
      (mayDownload() ? [download, build] : [build]).map((fill) => () => publish(fill)),
      "Install Pulumi (https://www.pulumi.com/docs/install/) so that `pulumi` is on PATH, or install Go to have it built.",
    );
  });
  return bin;
}

function holdsPulumi(folder: string): boolean {
  try {
    accessSync(join(folder, process.platform === "win32" ? "pulumi.exe" : "pulumi"), constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Clears what an interrupted attempt or a damaged cache left behind. */
async function removeUnfinished(): Promise<void> {
  for (const name of await readdir(cacheDir())) {
    if (name === RELEASE || name.startsWith(`${RELEASE}.partial-`)) {
      await rm(join(cacheDir(), name), { recursive: true, force: true });
    }
  }
}

/** Fills a scratch folder and renames it into place, so that the cache holds a whole CLI or none. */
async function publish(fill: (root: string) => Promise<void>): Promise<void> {
  const scratch = await mkdtemp(join(cacheDir(), `${RELEASE}.partial-`));
  try {
    await fill(scratch);
    await rename(scratch, join(cacheDir(), RELEASE));
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

async function download(root: string): Promise<void> {
  const { PulumiCommand } = await import("@pulumi/pulumi/automation/index.js");
  const { SemVer } = await import("semver");
  await withProgress(`Downloading Pulumi ${VERSION}`, () =>
    PulumiCommand.install({ root, version: new SemVer(VERSION) }),
  );
}

async function build(root: string): Promise<void> {
  const bin = join(root, "bin");
  await mkdir(bin);
  // The compiler spends much of a cold build collecting garbage; GOGC trades memory for that time.
  const env = { CGO_ENABLED: "0", GOGC: "400", GOWORK: "off" };
  const goBuild = (module: string, flags: string): Promise<string> =>
    exec("go", ["build", ...COMPILER_FLAGS, "-ldflags", flags, "-o", bin, "tool"], {
      cwd: join(repoRoot, "tools/pulumi", module),
      env,
    });

  await withProgress(`Building Pulumi ${VERSION} from Go modules (once; 4 to 8 minutes on 2 cores)`, async () => {
    await goBuild("cli", `-s -w -X github.com/pulumi/pulumi/sdk/v3/go/common/version.Version=v${VERSION}`);
    await goBuild("language-host", "-s -w");
  });
  await writeFile(join(bin, "pulumi-resource-pulumi-nodejs"), LAUNCHER, { mode: 0o755 });
}

if (require.main === module) runScript(async () => console.log(await providePulumi()));
