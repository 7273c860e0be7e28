interface Manifest {
  version: string;
  peerDependencies: Record<string, string>;
}

/** This package's own package.json, by a name that holds from the source and from dist/. */
export const manifest: Manifest = require("pulumi-gluster/package.json");
