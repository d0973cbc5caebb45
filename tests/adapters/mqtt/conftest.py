import shutil
import subprocess
from types import SimpleNamespace

import pytest
import structlog
import trustme

from tests.adapters.mqtt.plant import write_shop


@pytest.fixture
def shop(tmp_path):
    return write_shop(tmp_path)


@pytest.fixture(autouse=True)
def logs():
    """Also keeps the log of a daemon in this process out of a command's output."""
    structlog.reset_defaults()
    with structlog.testing.capture_logs() as entries:
        yield entries


@pytest.fixture
def accounts(tmp_path):
    """Gives the configuration lines for `wolf` and `erp`, both with the password `s3cret-word`."""
    if not shutil.which("mosquitto_passwd"):
        pytest.skip("mosquitto_passwd is not installed")

    def lines(*wolf_rights):
        passwords, rights = tmp_path / "passwords", tmp_path / "acl"
        passwords.write_text("wolf:s3cret-word\nerp:s3cret-word\n")
        subprocess.run(["mosquitto_passwd", "-U", passwords], check=True)
        topics = [f"topic {right}" for right in wolf_rights or ["readwrite #"]]
        rights.write_text("\n".join(["user erp", "topic readwrite #", "user wolf", *topics, ""]))
        return "allow_anonymous false", f"password_file {passwords}", f"acl_file {rights}"

    return lines


@pytest.fixture(scope="session")
def pems(tmp_path_factory):
    """An authority with a broker's and a client's certificate, and an unrelated authority."""
    folder, authority = tmp_path_factory.mktemp("pems"), trustme.CA()
    server, client = authority.issue_cert("127.0.0.1"), authority.issue_cert("wolf.example")
    blobs = {
        "ca": authority.cert_pem,
        "other_ca": trustme.CA().cert_pem,
        "server_cert": server.cert_chain_pems[0],
        "server_key": server.private_key_pem,
        "client_cert": client.cert_chain_pems[0],
        "client_key": client.private_key_pem,
    }
    for name, blob in blobs.items():
        blob.write_to_path(folder / f"{name}.pem")
    return SimpleNamespace(**{name: str(folder / f"{name}.pem") for name in blobs})
