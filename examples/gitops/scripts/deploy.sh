#!/bin/sh
# Makes the console match this commit. With --refresh that also undoes drift. Runs as the deployer.
set -eu
cd "$(dirname "$0")/.."

exec pulumi up --stack "$STACK" --refresh --yes --non-interactive
