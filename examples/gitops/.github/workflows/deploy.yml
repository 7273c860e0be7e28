name: deploy
on:
  push:
    branches: [main]
  workflow_dispatch:
permissions:
  contents: read
# One run at a time, and none is cut short in the middle of a migration.
concurrency:
  group: deploy
  cancel-in-progress: false
jobs:
  deploy:
    runs-on: self-hosted
    timeout-minutes: 1440
    # Holds DEPLOYER_PASSWORD. Limit it to the main branch.
    environment: prod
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
      - run: scripts/deploy.sh
        env:
          GLUSTER_USERNAME: ${{ vars.DEPLOYER_USERNAME }}
          GLUSTER_PASSWORD: ${{ secrets.DEPLOYER_PASSWORD }}
          PULUMI_CONFIG_PASSPHRASE: ${{ secrets.PULUMI_CONFIG_PASSPHRASE }}
