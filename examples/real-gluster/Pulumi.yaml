name: real-gluster
description: A replica-3 volume on three real GlusterFS servers
runtime: nodejs
main: index.ts
