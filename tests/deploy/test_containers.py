"""All that can be known of the image, Compose and Kubernetes without a container engine."""

import json
import re
import shutil
import stat
from pathlib import PurePosixPath

import pytest

from shopwolf.adapters.files.shopfile import load_shop
from tests.deploy.files import DEPLOY, ROOT, SCRIPTS, check, document, documents

SERVICES = document("compose.yaml")["services"]
DOCKERFILE = (DEPLOY / "Dockerfile").read_text()


def test_the_dockerfile_passes_hadolint():
    assert check(SCRIPTS / "hadolint", DEPLOY / "Dockerfile") == ""


def test_the_build_context_holds_what_the_image_is_built_from():
    ignored = (DEPLOY / "Dockerfile.dockerignore").read_text()
    kept = re.findall(r"^!(.+)", ignored, re.MULTILINE)
    assert set(re.findall(r"/src/(\S+)", DOCKERFILE)) <= set(kept)
    assert [name for name in kept if not (ROOT / name).exists()] == []


def test_the_image_compiles_its_kernels_as_the_unprivileged_user_that_runs_them():
    user, rest = re.search(r"^USER (\d+):\d+$(.*)", DOCKERFILE, re.M | re.S).groups()
    program, *arguments = json.loads(re.search(r"^RUN (\[.*warm_up.*)", rest, re.M)[1])
    check(SCRIPTS / program, *arguments)
    pod = documents("kubernetes/line.yaml")[1]["spec"]["template"]["spec"]
    assert pod["securityContext"]["runAsUser"] == int(user) != 0


def test_the_compose_file_follows_its_schema():
    schema = ("--builtin-schema", "vendor.compose-spec")
    check(SCRIPTS / "check-jsonschema", *schema, DEPLOY / "compose.yaml")


@pytest.mark.parametrize("name", SERVICES)
def test_a_service_is_published_on_loopback_only_and_mounts_files_that_exist(name):
    service = SERVICES[name]
    assert all(port.startswith("127.0.0.1:") for port in service["ports"])
    volumes = (re.sub(r"\$\{\w+:-(.*?)\}", r"\1", volume) for volume in service["volumes"])
    mounted = [volume.split(":")[0] for volume in volumes if volume.startswith(".")]
    assert mounted
    assert [path for path in mounted if not (DEPLOY / path).exists()] == []


def test_no_password_has_a_default():
    secrets = SERVICES["mosquitto"]["environment"]["MQTT_LOGINS"].splitlines()
    for service in SERVICES.values():
        settings = service.get("environment", {})
        secrets += [value for name, value in settings.items() if re.search("PASSWORD|TOKEN", name)]
    assert len(secrets) == 6
    assert all(re.fullmatch(r"(\w+:)?\$\{\w+:\?.*\}", secret) for secret in secrets)


def test_secrets_are_made_private_and_distinct_and_are_never_replaced(tmp_path):
    for name in ("make-secrets.sh", "compose.yaml"):
        shutil.copy(DEPLOY / name, tmp_path)
    check("sh", tmp_path / "make-secrets.sh")
    first = (tmp_path / ".env").read_text()
    check("sh", tmp_path / "make-secrets.sh")

    secrets = dict(line.split("=") for line in first.splitlines())
    assert set(secrets) == set(re.findall(r"\$\{(\w+):\?", (DEPLOY / "compose.yaml").read_text()))
    assert len({value for value in secrets.values() if len(value) >= 32}) == len(secrets)
    assert stat.S_IMODE((tmp_path / ".env").stat().st_mode) == 0o600
    assert (tmp_path / ".env").read_text() == first


def test_the_daemon_understands_the_environment_of_its_container(monkeypatch):
    image = dict(re.findall(r"(SHOPWOLF_\w+)=(\S+)", DOCKERFILE))
    for name, value in (image | SERVICES["gears"]["environment"]).items():
        monkeypatch.setenv(name, value)
    shop = load_shop(ROOT / "config/sample/gears.toml")

    assert shop.mqtt.url == "mqtt://mosquitto:1883"
    assert shop.prefix == f"shopwolf/{shop.mqtt.username}"
    assert shop.http.token is not None
    (target,) = document("prometheus/compose-targets.yml")
    assert target["targets"] == [shop.http.address.replace("0.0.0.0", "gears")]


def test_grafana_is_provisioned_with_the_dashboard_and_the_prometheus_beside_it():
    (provider,) = document("grafana/provisioning/dashboards/shopwolf.yml")["providers"]
    (source,) = document("grafana/provisioning/datasources/prometheus.yml")["datasources"]
    grafana = SERVICES["grafana"]
    home = PurePosixPath(grafana["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"])

    assert f"./grafana/dashboards:{provider['options']['path']}:ro" in grafana["volumes"]
    assert (DEPLOY / "grafana/dashboards" / home.relative_to(provider["options"]["path"])).exists()
    assert source["url"] == f"http://prometheus:{SERVICES['prometheus']['ports'][0].split(':')[-1]}"


def test_the_manifests_of_two_lines_follow_the_kubernetes_schemas(tmp_path):
    gears = (DEPLOY / "kubernetes/line.yaml").read_text()
    plant = tmp_path / "plant.yaml"
    plant.write_text(f"{gears}---\n{gears.replace('gears', 'shafts')}")
    report = check(SCRIPTS / "kubernetes-validate", "--strict", plant)
    assert "statefulset/shopwolf-gears" in report
    assert "statefulset/shopwolf-shafts" in report
