name: pulumi-gluster-quickstart
description: A Gluster cluster with three hosts and a replica-3 volume
runtime: nodejs
main: examples/quickstart/
