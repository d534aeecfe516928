"""What-if gives the finding's Cv to order. Figures follow from gpm = Cv sqrt(dP)."""

from tests.support import made_up, skid_toml, write_table
from tests.tui.test_screen import replay, shown, type_in


async def test_it_opens_on_the_findings_conditions_after_the_load_has_eased(tmp_path):
    """Fully open, Cv 2 gave 95 % of its 18 gpm. The demand is 20.6 gpm, so Cv 3.06, and 3.83 with margin."""
    rows = made_up((60, 150, 69, 0.95 * 18), (60, 150, 97, 7), noise=0.001)
    async with replay(*write_table(tmp_path, skid_toml(), rows), size=(100, 40)) as pilot:
        await pilot.press("end")
        await shown(pilot, "EARLIER", "3.9")
        await pilot.press("w")
        await shown(pilot, "20.6 gpm", "3.9  (Kv", "3.06", "95 % of its rated")
        await pilot.press("shift+tab")
        await type_in(pilot, "30")  # 30 / sqrt(50) / 0.95 * 1.25 = 5.58
        await shown(pilot, "5.6  (Kv")


async def test_with_no_finding_it_opens_on_the_present_load(tmp_path):
    """7 gpm over 50 psi needs Cv 0.99, and 1.24 with margin."""
    rows = made_up((60, 150, 97, 7), noise=0.001)
    async with replay(*write_table(tmp_path, skid_toml(), rows), size=(100, 40)) as pilot:
        await pilot.press("end")
        await shown(pilot, "HEALTHY")
        await pilot.press("w")
        assert "TOO SMALL" not in await shown(pilot, "7.00 gpm", "1.3  (Kv")
