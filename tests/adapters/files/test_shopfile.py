import pytest

from shopwolf.adapters.cli.options import solver_overrides
from shopwolf.adapters.files.shopfile import load_shop
from shopwolf.config import InputError, parse_shop
from tests.support.tables import LAYOUT, SHOP, saved


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_shop_file_is_read_however_windows_saved_it(tmp_path, encoding, line_end):
    path = saved(tmp_path, SHOP.replace("\n", line_end).encode(encoding))
    assert load_shop(path) == parse_shop(SHOP)


def test_flags_override_the_environment_which_overrides_the_file(tmp_path, monkeypatch):
    path = saved(tmp_path, f'{SHOP}[solver]\nseed = 1\nthreads = 1\ngoal = "stable"')
    monkeypatch.setenv("SHOPWOLF_SOLVER__SEED", "2")
    monkeypatch.setenv("SHOPWOLF_SOLVER__THREADS", "2")
    solver = load_shop(path, {"solver": {"seed": 3, "threads": None}}).solver
    assert (solver.seed, solver.threads, solver.goal) == (3, 2, "stable")


def test_a_time_limit_flag_replaces_the_effort_of_the_file(tmp_path):
    flags = solver_overrides(None, None, None, None, None, "0.5")
    solver = load_shop(saved(tmp_path, f"{SHOP}[solver]\neffort = 10"), flags).solver
    assert (solver.effort, solver.time_limit) == (None, 0.5)


@pytest.mark.parametrize("password", ["007", "true", '{"a": 1}', "null", " x "])
def test_a_password_from_the_environment_stays_as_it_is(tmp_path, monkeypatch, password):
    monkeypatch.setenv("SHOPWOLF_MQTT__PASSWORD", password)
    mqtt = load_shop(saved(tmp_path, f'{SHOP}[mqtt]\npassword_file = "secret"')).mqtt
    assert (mqtt.password.get_secret_value(), mqtt.password_file) == (password, None)


def test_variables_that_kubernetes_adds_for_a_service_do_no_harm(tmp_path, monkeypatch):
    monkeypatch.setenv("SHOPWOLF_PORT", "tcp://127.0.0.1:9750")
    monkeypatch.setenv("SHOPWOLF_HTTP_SERVICE_HOST", "127.0.0.1")
    assert load_shop(saved(tmp_path, SHOP)) == parse_shop(SHOP)


def test_a_mistake_is_blamed_on_the_variable_or_flag_that_made_it(tmp_path, monkeypatch):
    monkeypatch.setenv("SHOPWOLF_MQTT__PASWORD", "x")
    with pytest.raises(InputError) as refusal:
        load_shop(saved(tmp_path, SHOP), {"solver": {"threads": 0}})
    assert sorted(refusal.value.problems) == [
        "SHOPWOLF_MQTT__PASWORD: mqtt.pasword: unknown key; did you mean 'password'?",
        "command line: solver.threads: must be greater than 0, not 0",
    ]


def test_files_are_found_beside_the_shop_file(tmp_path):
    path = saved(tmp_path, f'{SHOP}[mqtt]\nca_file = "ca.pem"')
    assert load_shop(path).mqtt.ca_file == tmp_path / "ca.pem"


def test_faults_of_the_file_and_of_its_table_come_together(tmp_path):
    with pytest.raises(InputError) as refusal:
        load_shop(saved(tmp_path, f'times_file = "gone.csv"\ncolour = 1\n{LAYOUT}'))
    unknown, missing = refusal.value.problems
    assert "line 2: colour: unknown key" in unknown
    assert "gone.csv: cannot be read" in missing
