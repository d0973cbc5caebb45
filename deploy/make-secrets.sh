#!/bin/sh
# Writes random passwords for compose.yaml to .env beside it. Those already there are kept.
set -eu
cd "$(dirname "$0")"
umask 077
touch .env
for name in $(sed -n 's/.*\${\([A-Z0-9_]*\):?.*/\1/p' compose.yaml | sort -u); do
    if ! grep -q "^$name=" .env; then
        echo "$name=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')" >> .env
    fi
done
echo "The passwords are in $PWD/.env"
