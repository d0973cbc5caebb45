"""Addresses and topics, without a broker."""

from urllib.parse import unquote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.topics import Topics, level
from shopwolf.config.errors import InputError
from shopwolf.config.settings import MqttSettings


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("mqtt://plant", "mqtt://plant:1883"),
        ("mqtts://wolf:s3cret@plant", "mqtts://plant:8883"),
        ("ws://[::1]/bus?token=s3cret", "ws://[::1]:80/bus"),
        ("wss://plant:8443", "wss://plant:8443"),
    ],
)
def test_a_url_gets_its_default_port_and_is_shown_without_secrets(url, shown):
    assert Endpoint(MqttSettings(url=url)).url == shown


def test_credentials_may_be_in_the_url():
    endpoint = Endpoint(MqttSettings(url="mqtt://wolf:a%2Fb@plant"))
    assert endpoint.credentials() == ("wolf", "a/b")


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"url": "plant:1883"}, "url"),
        ({"url": "http://wolf:s3cret@plant"}, "url"),
        ({"url": "mqtt://wolf:s3cret/x@plant"}, "url"),
        ({"url": "mqtt://wolf:12/s3cret@plant"}, "url"),
        ({"url": "mqtt://plant:99999"}, "url"),
        ({"url": "mqtt://a..b"}, "url"),
        ({"url": "mqtt://"}, "url"),
        ({"password": "s3cret"}, "username"),
        ({"username": "wolf", "password_file": "missing"}, "password_file"),
        ({"ca_file": __file__}, "ca_file"),
        ({"url": "mqtts://plant", "ca_file": __file__}, "ca_file"),
        ({"url": "mqtts://plant", "cert_file": __file__}, "cert_file"),
        ({"url": "mqtts://plant", "key_file": __file__}, "cert_file"),
    ],
)
def test_an_unusable_setting_is_named_without_the_password(settings, key):
    with pytest.raises(InputError, match=f"^mqtt.{key}: ") as caught:
        Endpoint(MqttSettings.model_construct(**_typed(settings)))
    assert "s3cret" not in str(caught.value)


def _typed(settings):
    checked = MqttSettings(**{key: value for key, value in settings.items() if key != "url"})
    return dict(checked) | {"url": settings.get("url", checked.url)}


@given(st.text(min_size=1))
def test_any_name_is_one_topic_level_and_can_be_read_back(name):
    encoded = level(name)
    assert not set(encoded) & set("/+#\0\n\x7f\uffff")
    assert unquote(encoded) == name


def test_an_ordinary_name_stays_as_it_is():
    assert level("Fräse 2") == "Fräse 2"


@pytest.mark.parametrize("prefix", ["", "a/+", "a/#", "$SYS/a", "a/", "a\nb"])
def test_a_prefix_that_cannot_begin_a_topic_is_refused(prefix):
    with pytest.raises(InputError, match=r"mqtt\.prefix"):
        Topics(prefix)


def test_each_prefix_has_a_client_id_of_its_own_for_good():
    assert Topics("shopwolf/gears").client_id == "shopwolfa0e0ef48de8d8e1"
    assert Topics("shopwolf/gears2").client_id != "shopwolfa0e0ef48de8d8e1"
