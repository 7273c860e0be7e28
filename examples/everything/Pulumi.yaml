name: everything
description: Every resource of pulumi-gluster in one stack
runtime: nodejs
main: index.ts
