name: storage-access
runtime: nodejs
main: index.ts
description: The cluster and the pipeline's two accounts, deployed by an administrator
