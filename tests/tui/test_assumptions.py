"""What a profile cannot know: marked on the screen, and asked by the wizard."""

import struct
import tomllib

from fieldtool.cli.recording import Recording
from fieldtool.cli.screen import write_report
from fieldtool.skid import parse_skid
from fieldtool.tui.live.live_app import LiveApp
from fieldtool.tui.wizard.app import Wizard
from tests.tui.test_screen import shown
from tests.wires import Scripted, rtu

SKID = """
fluid = {{ name = "air" }}
regulator = [{{ tag = "R", cv = 1, setpoint = "7 barg", upstream = "PT-1", downstream = "PT-2" }}]
bus.b = {{ protocol = "modbus-rtu-over-tcp", host = "{}", timeout = 3 }}
channel.PT-1 = {{ bus = "b", address = 1, profile = "keller-30", unit = "barg", device_unit = "gauge" }}
channel.PT-2 = {{ bus = "b", address = 2, profile = "keller-30", unit = "barg" }}
"""


def seven(request):
    return rtu(request[:2] + b"\x04" + struct.pack(">f", 7.0))


async def test_the_live_screen_marks_an_assumed_value_and_says_what_settles_it():
    with (
        Scripted(seven) as device,
        Recording(parse_skid(SKID.format(device.host)), None, "monitor", 5) as log,
    ):
        async with LiveApp(log, write_report).run_test(size=(80, 24)) as pilot:
            await pilot.press("4")
            screen = await shown(pilot, "OUTLET CHECK UNIT (key 4)", "INLET PT-1 0.", "sends gauge pressure")
            assert screen.count("Assumed") == 1


async def test_the_wizard_asks_what_the_profiles_cannot_know():
    async def fill(button, answers):
        for key, value in answers.items():
            app.query_one(f"#{key}").value = value
        await pilot.pause()
        app.query_one(button).press()

    app = Wizard()
    with Scripted(seven) as device:
        async with app.run_test(size=(80, 24)) as pilot:
            await fill("#next", {})
            await shown(pilot, "Nameplate")
            await fill("#next", {"cv": "1", "setpoint": "100 psig"})
            await shown(pilot, "Line")
            await fill("#next", {"protocol": "modbus-rtu-over-tcp", "target": device.host})
            await shown(pilot, "Instruments")
            meter = {"flow-address": "3", "flow-profile": "suto-s4xx"}
            await fill("#next", meter | {"upstream-profile": "keller-30", "downstream-register": "2"})
            screen = await shown(pilot, "Units", "PT-101 reads", "FT-101 unit", "FT-101 standard")
            assert "PT-101 unit" not in screen
            assert "PT-102" not in screen
            await fill("#read", {})
            await shown(pilot, "PT-101  101.526 psig  Assumed that it sends gauge")
            await fill("#next", {"flow-standard": "warm"})
            await shown(pilot, "FT-101 standard: ")
            await fill(
                "#read", {"upstream-basis": "absolute", "flow-sends": "Sm3/h", "flow-standard": "20 C"}
            )
            assert "Assumed" not in await shown(pilot, "PT-101  86.83")
            await fill("#next", {})
            await pilot.pause()
    channels = tomllib.loads(app.return_value)["channel"]
    assert channels["PT-101"]["device_unit"] == "absolute"
    assert (channels["FT-101"]["device_unit"], channels["FT-101"]["device_reference"]) == ("Sm3/h", "20 C")
