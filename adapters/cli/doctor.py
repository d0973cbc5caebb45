"""`shopwolf doctor`: tests the broker set-up."""

import typer

from shopwolf.adapters.cli.bus_options import Broker, Prefix, bus_overrides
from shopwolf.adapters.cli.options import ShopPath


def command(shop: ShopPath, broker: Broker = None, prefix: Prefix = None) -> None:
    """Test the connection, the rights on each topic and a round trip. Exits 1 if one fails."""
    from shopwolf.adapters.files.shopfile import load_shop
    from shopwolf.adapters.journal.folder import default_folder
    from shopwolf.adapters.mqtt.doctor import examine
    from shopwolf.adapters.mqtt.location import find_broker

    shop_file = load_shop(shop, bus_overrides(broker, prefix))
    verdicts = set()
    for finding in examine(find_broker(shop_file.mqtt, default_folder(shop)), shop_file):
        verdicts.add(finding.verdict)
        print(f"{finding.verdict:<5} {finding.subject}: {finding.text}", flush=True)
    if "FAIL" in verdicts:
        raise typer.Exit(1)
