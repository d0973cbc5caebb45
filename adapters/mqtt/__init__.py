"""The bus: everything that speaks MQTT."""
