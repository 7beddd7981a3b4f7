#!/usr/bin/env bash
# Serves the built page on the port $1, or on 8000.
set -euo pipefail
cd "$(dirname "$0")"

if [ ! -f dist/index.html ]; then
  echo "error: the page is not built. Run playground/build.sh first." >&2
  exit 1
fi
exec node --import tsx scripts/serve.ts "$@"
