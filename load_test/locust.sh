#!/usr/bin/env bash
# Runs Locust through nginx against a Compose cluster of its own, which it removes afterwards: once
# to warm up, once steadily, and once while a node is killed. Fails if any request does.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

users=${USERS:-50}
seconds=${DURATION:-60}
command -v locust >/dev/null || { echo "missing: locust (on Debian: apt-get install python3-locust)" >&2 && exit 1; }

compose=(docker compose)
"${compose[@]}" version >/dev/null 2>&1 || compose=(docker-compose)
compose+=(--file docker-compose.yml --project-name "ringcache-load-$$")

# Port 0 is any free one, so that a cluster that already runs is not in the way.
while read -r port; do export "$port=0"; done < <(grep -oP '\$\{\K\w+_PORT' docker-compose.yml)
export API_TOKEN=

trap '"${compose[@]}" down --volumes --rmi local >/dev/null 2>&1' EXIT
echo "Building and starting the cluster"
log=$("${compose[@]}" up --detach nginx 2>&1) || { echo "$log" >&2 && exit 1; }
address=$("${compose[@]}" port nginx 8080)
curl --silent --show-error --fail --retry 30 --retry-delay 1 --retry-all-errors "http://$address/ready" >/dev/null

run() {
  printf '\n== %s: %s users, %s s\n' "$1" "$users" "$seconds"
  locust --locustfile load_test/locustfile.py --host "http://$address" --headless --only-summary \
    --loglevel WARNING --users "$users" --spawn-rate "$users" --run-time "${seconds}s" 2>&1
}

run "Warm-up"
run "Steady"
run "With aux2 killed after a third of the time" &
sleep $((seconds / 3))
"${compose[@]}" kill aux2 >/dev/null 2>&1
wait $!
