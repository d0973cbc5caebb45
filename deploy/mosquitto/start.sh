#!/bin/sh
# Starts Mosquitto with the logins in $MQTT_LOGINS, one user:password a line. Only hashes are kept.
set -eu
umask 077
printf '%s\n' "${MQTT_LOGINS:?one user:password a line}" | grep . > data/passwords
mosquitto_passwd -U data/passwords
unset MQTT_LOGINS
exec mosquitto -c config/mosquitto.conf
