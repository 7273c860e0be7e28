import { copyFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import {
  exclusively,
  exec,
  firstThatWorks,
  inScratch,
  mayDownload,
  messageOf,
  refuseInFastTier,
  runScript,
  withProgress,
} from "./workshop";

/**
 * What the container suites and `npm run demo:gluster` build on. The Gluster image holds no SSH host keys and no
 * glusterd identity: each container makes its own.
 */
export const baseImages = {
  node: "pulumi-gluster-base:node",
  gluster: "pulumi-gluster-base:gluster",
} as const;

const SUITE = "bookworm";
const PACKAGES = ["glusterfs-server", "attr", "openssh-server", "iproute2", "procps"];
const NOT_IN_IMAGE = ["/etc/ssh/ssh_host_*", "/var/lib/glusterd/glusterd.info", "/var/cache/apt/archives/*.deb"];

/** Why containers cannot run here, or undefined when an engine answers. */
function engineProblem(): Promise<string | undefined> {
  return exec("docker", ["version", "--format", "{{.Server.Version}}"], { timeoutMs: 60_000 }).then(
    () => undefined,
    (error: unknown) => `no container engine answers (${messageOf(error).split("\n")[0]})`,
  );
}

/** Makes the base images that the engine lacks: from a registry where one answers, else with debootstrap. */
export async function provideBaseImages(): Promise<typeof baseImages> {
  refuseInFastTier("containers", "slow");
  const problem = await engineProblem();
  if (problem) throw new Error(`Cannot provide the base images: ${problem}. Start Docker and try again.`);
  await provide(baseImages.gluster, pullGluster, bootstrapGluster);
  await provide(baseImages.node, pullNode, addLocalNode);
  return baseImages;
}

/** The engine tags an image only once it is whole, so an interrupted attempt is simply repeated. */
async function provide(tag: string, pull: () => Promise<unknown>, make: () => Promise<unknown>): Promise<void> {
  const exists = async (): Promise<boolean> => (await exec("docker", ["images", "--quiet", tag])) !== "";
  if (await exists()) return;
  await exclusively("base-images", async () => {
    if (await exists()) return;
    const pulled = async (): Promise<void> => void (await withProgress(`Making ${tag} from a registry`, pull));
    const made = async (): Promise<void> => void (await withProgress(`Making ${tag} with no registry`, make));
    await firstThatWorks(
      `the image ${tag}`,
      mayDownload() ? [pulled, made] : [made],
      "Give the engine access to a registry, or run this as root on Debian with debootstrap installed.",
    );
  });
}

async function pullGluster(): Promise<void> {
  const input = `FROM debian:${SUITE}-slim
RUN apt-get update && apt-get install -y --no-install-recommends ${PACKAGES.join(" ")} && rm -f ${NOT_IN_IMAGE.join(" ")}
`;
  await exec("docker", ["build", "--tag", baseImages.gluster, "-"], { input });
}

async function pullNode(): Promise<void> {
  await exec("docker", ["build", "--tag", baseImages.node, "-"], { input: `FROM node:20-${SUITE}-slim\n` });
}

async function bootstrapGluster(): Promise<void> {
  const mirrors = await exec("apt-get", ["indextargets", "--format", "$(REPO_URI)", "Label: Debian"]);
  const mirror = mirrors.split("\n")[0];
  if (!mirror) throw new Error("apt knows no Debian mirror; run `apt-get update` first");
  await inScratch(async (scratch) => {
    const [tree, archive] = [join(scratch, "tree"), join(scratch, "tree.tar")];
    await exec("debootstrap", ["--variant=minbase", `--include=${PACKAGES.join(",")}`, SUITE, tree, mirror]);
    await exec("tar", ["-C", tree, "-cf", archive, ...NOT_IN_IMAGE.map((path) => `--exclude=.${path}`), "."]);
    await exec("docker", ["import", archive, baseImages.gluster]);
  });
}

/** A second bootstrap would take minutes, so the Gluster image stands in for plain Debian. */
async function addLocalNode(): Promise<void> {
  await inScratch(async (scratch) => {
    await copyFile(process.execPath, join(scratch, "node"));
    const dockerfile = `FROM ${baseImages.gluster}\nCOPY node /usr/local/bin/node\nRUN ["node", "--version"]\n`;
    await writeFile(join(scratch, "Dockerfile"), dockerfile);
    await exec("docker", ["build", "--force-rm", "--tag", baseImages.node, scratch]);
  });
}

if (require.main === module) runScript(provideBaseImages);
