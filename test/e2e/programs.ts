/** A program with a cluster, hosts a, b and c, and `bricks(folder)` for a set across them; `rest` follows. */
export function poolProgram(rest: string, rootPassword = '"root-secret-1"') {
  return `
    const pulumi = require("@pulumi/pulumi");
    const gluster = require("pulumi-gluster");
    const cluster = new gluster.Cluster("prod");
    const hosts = ["a", "b", "c"].map((name) =>
      new gluster.Host(name, { clusterId: cluster.id, address: name + ".example.com", rootPassword: ${rootPassword} }));
    const bricks = (...folders) => folders.flatMap((f) => hosts.map((host) => ({ hostId: host.id, path: "/bricks/" + f })));
    ${rest}`;
}

/** The pool with a replica-3 volume named data. `args` is source text that overrides its arguments. */
export function volumeProgram(args = "", rest = "", rootPassword?: string) {
  const volume = `const data = new gluster.Volume("data", { clusterId: cluster.id, replicaCount: 3, bricks: bricks("1"), ${args} });`;
  return poolProgram(`${volume}\n${rest}`, rootPassword);
}

export function expectSuccess(result) {
  if (result.code !== 0) throw new Error(`pulumi failed:\n${result.output}`);
  return result;
}

export async function resourcesOf(stack) {
  const { resources = [] } = (await stack.state()).deployment;
  return resources.filter(({ type }) => type.includes("gluster:"));
}
