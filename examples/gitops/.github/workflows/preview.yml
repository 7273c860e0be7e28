name: preview
on: pull_request
permissions:
  contents: read
  pull-requests: write
concurrency:
  group: preview-${{ github.ref }}
  cancel-in-progress: true
jobs:
  preview:
    # A fork's code must not run on a machine that reaches the console.
    if: github.event.pull_request.head.repo.full_name == github.repository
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
      - run: scripts/preview.sh
        env:
          GLUSTER_USERNAME: ${{ vars.WATCHER_USERNAME }}
          GLUSTER_PASSWORD: ${{ secrets.WATCHER_PASSWORD }}
          PULUMI_CONFIG_PASSPHRASE: ${{ secrets.PULUMI_CONFIG_PASSPHRASE }}
          GITHUB_TOKEN: ${{ github.token }}
          PULL_REQUEST: ${{ github.event.pull_request.number }}
