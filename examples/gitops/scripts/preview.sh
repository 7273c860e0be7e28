#!/bin/sh
# Posts what a merge would do as a comment, also when the preview fails. Runs as the watcher.
set -eu
cd "$(dirname "$0")/.."

status=0
pulumi preview --stack "$STACK" --refresh --diff --non-interactive --color never >plan.txt 2>&1 || status=$?
cat plan.txt
node scripts/comment.mjs plan.txt
exit "$status"
