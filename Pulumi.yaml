name: pulumi-gluster-quickstart
description: A Gluster cluster with three hosts and a replica-3 volume
runtime: nodejs
# Given only the folder, Pulumi would run the `main` of this package's package.json instead.
main: examples/quickstart/index.ts
