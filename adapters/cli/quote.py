"""`shopwolf quote`: when an order could be done, asked of a daemon or of its journal."""

import json
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from shopwolf.adapters.cli import options
from shopwolf.adapters.cli.journals import find_journal
from shopwolf.config.errors import InputError

if TYPE_CHECKING:
    from shopwolf.daemon.messages.documents import Quote


def command(
    shop: options.ShopPath,
    product: Annotated[str, Argument(metavar="PRODUCT", help="As the shop file names it.")],
    quantity: Annotated[str, Argument(metavar="QUANTITY", help="Pieces.")],
    due: Annotated[str | None, Option(metavar="TIME", help="When it is wanted.")] = None,
    due_in: Annotated[
        str | None, Option(metavar="DURATION", help="The same from now, such as 32h.")
    ] = None,
    http: Annotated[
        str | None, Option(metavar="ADDR", help="The daemon.  [default: http.address]")
    ] = None,
    state: Annotated[
        Path | None, Option(metavar="DIR", help="Ask this state folder's journal, not a daemon.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the answer as JSON.")] = False,
) -> None:
    """Say when an order could be done with nothing moved, and when at the earliest."""
    from shopwolf.adapters.files.shopfile import load_shop
    from shopwolf.adapters.plans.summary import describe_quote
    from shopwolf.adapters.web.quote_client import ask_for_quote

    if http and state:
        raise InputError("--http, --state: give only one of them")
    address = http or load_shop(shop).http.address
    request = {"product": product, "quantity": quantity, "due": due, "due_in": due_in}
    answer = _from_journal(state, request) if state else ask_for_quote(address, request)
    print(json.dumps(answer, ensure_ascii=False) if as_json else describe_quote(answer))


def _from_journal(source: Path, request: object) -> "Quote":
    from shopwolf.adapters.journal.loading import load
    from shopwolf.adapters.journal.opening import reading
    from shopwolf.daemon.quote import quote

    with reading(find_journal(source)) as connection:
        state = load(connection).state
    options.warm_up(state.shop)
    return quote(state, request, int(time.time()))
