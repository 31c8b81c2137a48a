"""Mode 0 with a whole scan of the bar code."""

from datetime import timedelta


def test_a_scan_is_good_through_its_own_last_day(facility):
    gate, today = facility.gate("any"), facility.now.astimezone(facility.time_zone).date()
    for last_day, reason in ((today, "ok"), (today - timedelta(days=1), "expired")):
        scan = facility.pki.issue(expires=last_day).pdf417().decode().replace("\x1e", "")
        assert gate.sent(mode=0, cin=scan) == reason
