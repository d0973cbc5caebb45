from tests.deploy.files import DEPLOY, check, document, system_program

RULES = document("prometheus/alerts.yml")["groups"][0]["rules"]
CASES = sorted(DEPLOY.glob("prometheus/*.test.yml"))


def test_the_scrape_configuration_and_its_rules_load():
    promtool = system_program("promtool")
    report = check(promtool, "check", "config", DEPLOY / "prometheus/prometheus.yml")
    assert f"{len(RULES)} rules found" in report


def test_alerts_fire_when_their_cases_say():
    check(system_program("promtool"), "test", "rules", *CASES)


def test_every_alert_says_what_to_do_and_has_a_firing_and_a_quiet_case():
    cases = [case for file in CASES for case in document(file)["tests"]]
    checks = [one for case in cases for one in case["alert_rule_test"]]
    covered = {(one["alertname"], bool(one["exp_alerts"])) for one in checks}
    assert covered == {(rule["alert"], fires) for rule in RULES for fires in (True, False)}
    assert all(rule["annotations"]["action"] for rule in RULES)
