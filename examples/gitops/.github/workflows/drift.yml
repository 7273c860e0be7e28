name: drift
on:
  schedule:
    - cron: "17 * * * *"
  workflow_dispatch:
permissions:
  contents: read
jobs:
  drift:
    runs-on: self-hosted
    env:
      STACK: prod
      PULUMI_BACKEND_URL: ${{ vars.PULUMI_BACKEND_URL }}
      GLUSTER_URL: ${{ vars.GLUSTER_URL }}
      GLUSTER_CA_CERT: ${{ vars.GLUSTER_CA_CERT }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: pulumi/actions@v6
      - run: npm ci
      - run: scripts/drift.sh
        env:
          GLUSTER_USERNAME: ${{ vars.WATCHER_USERNAME }}
          GLUSTER_PASSWORD: ${{ secrets.WATCHER_PASSWORD }}
