#!/bin/sh
# Writes drift.md, and fails with 2 on drift or 1 on an error. Runs as the watcher.
set -eu
cd "$(dirname "$0")/.."

status=0
node_modules/.bin/pulumi-gluster drift --stack "$STACK" --format markdown >drift.md || status=$?
tee -a "${GITHUB_STEP_SUMMARY:-/dev/null}" <drift.md
exit "$status"
