"""Limits by service, and a tank at its vapour pressure."""

import pytest
from CoolProp.CoolProp import PropsSI

from fieldtool.physics.fluids.tank import is_tank_vapor
from tests.support import codes, judged, made_up, skid_toml

INCHES = {"P2": "inWC", "Q": "scfh"}
SERVICE = made_up((40, 30, 6.1, 300), (40, 30, 8.6, 0), noise=0.01)


def service(**keys):
    return judged(skid_toml("natural gas", channels=INCHES, setpoint="7 inWC", cv=0.5, **keys), SERVICE)


def test_a_service_regulator_gets_an_inch_of_droop_and_two_of_rise():
    found = service()
    limits = found.to_json()["limits"]
    assert (found.verdict, limits["low"]["value"], limits["high"]["value"]) == ("healthy", 6, 9)
    assert limits["low"]["basis"] == "fuel_gas" and "low-pressure fuel gas" in found.not_assessed[-1]


def test_a_stated_limit_stands():
    found = service(lockup="10 %")
    assert (found.verdict, found.to_json()["limits"]["high"]["basis"]) == ("high_outlet", "stated")


def test_other_service_states_its_limits_too():
    assert "90.0 to 110.0 psig" in judged(skid_toml(), made_up((30, 150, 97, 7))).not_assessed[-1]


@pytest.mark.parametrize(
    ("stated", "psig"), [("-20 F", 10.7), ("0 F", 23.7), ("40 F", 63.9), ("70 F", 110.2), ("60 F", 150)]
)
def test_a_propane_tank_at_its_vapour_pressure_is_normal(stated, psig):
    text = skid_toml("propane", channels=INCHES, setpoint="11 inWC", cv=0.2, design_inlet=None)
    text = text.replace('name = "propane"', f'name = "propane"\ntemperature = "{stated}"')
    found = judged(text, made_up((300, (psig, 0.85 * psig), 10.6, 60), noise=0.01))
    assert found.verdict == "healthy" and codes(found).keys() <= {"choked", "oversized"}
    assert "compressibility table" not in " ".join(found.not_assessed)


@pytest.mark.parametrize("gas", ["propane", "butane"])
@pytest.mark.parametrize("kelvin", [265.0, 280.0, 315.0])
def test_only_a_pressure_near_saturation_is_a_tanks(gas, kelvin):
    def at(tank):
        return bool(is_tank_vapor(gas, PropsSI("P", "T", tank, "Q", 1, gas), kelvin))

    assert [at(kelvin + more) for more in (-30, -15, 0, 10, 25)] == [False, True, True, True, False]


def test_a_heat_rate_shows_its_heating_value_and_butane_has_the_trades_limits():
    keys = {"setpoint": "11 inWC", "design_inlet": "10 psig", "design_flow": "199,000 BTU"}
    text = skid_toml("butane", meter=False, channels={"P2": "inWC"}, **keys)
    assessment = judged(text, made_up((60, 10, 10.5), (60, 10, 12.8)))
    assert assessment.verdict == "healthy"
    assert "3260 Btu/scf" in " ".join(assessment.not_assessed)
