#!/bin/sh
# Fills in nginx.conf.template and runs nginx in the foreground. Arguments are passed on to nginx.
set -eu

# Where the masters are. The last two are each one name that resolves to both.
export PRIMARY="${PRIMARY:-master:8000}"
export STANDBY="${STANDBY:-master-standby:8000}"
export REDIS_MASTERS="${REDIS_MASTERS:-masters:6379}"
export MEMCACHED_MASTERS="${MEMCACHED_MASTERS:-masters:11211}"

export HTTP_LISTEN="${HTTP_LISTEN:-8080}"
export REDIS_LISTEN="${REDIS_LISTEN:-6379}"
export MEMCACHED_LISTEN="${MEMCACHED_LISTEN:-11211}"

# nginx does not read resolv.conf, so it also knows no search domains: give it whole names.
RESOLVER=$(awk '$1 == "nameserver" { print ($2 ~ /:/ ? "[" $2 "]" : $2); exit }' /etc/resolv.conf)
export RESOLVER="${RESOLVER:?/etc/resolv.conf names no name server}"

# A killed nginx leaves its sockets behind, and could not listen on them again.
export RUN_DIR=/tmp/ringcache-nginx
rm -rf "$RUN_DIR"
mkdir "$RUN_DIR"

# shellcheck disable=SC2016 # The names to replace. Every other $name belongs to nginx.
envsubst '$PRIMARY $STANDBY $REDIS_MASTERS $MEMCACHED_MASTERS $RESOLVER $RUN_DIR
  $HTTP_LISTEN $REDIS_LISTEN $MEMCACHED_LISTEN' \
  <"$(dirname "$0")/nginx.conf.template" >"$RUN_DIR/nginx.conf"
exec nginx -e stderr -c "$RUN_DIR/nginx.conf" "$@"
