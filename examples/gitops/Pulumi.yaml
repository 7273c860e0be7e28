name: storage
runtime: nodejs
main: index.ts
description: The hosts and volumes of one cluster, deployed by a pipeline
