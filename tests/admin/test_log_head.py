"""`log head`, and the facility's name."""

UNGUARDED = "SET session_replication_role = replica;"


def head_of(daemon):
    [line] = daemon.ctl("log", "head").out.splitlines()
    return line


def test_a_head_shows_a_log_that_was_rolled_back(daemon, database):
    early = head_of(daemon)
    database.sql("CREATE TABLE ends AS TABLE log_ends")
    daemon.ctl("zone", "add", "berth")
    late = head_of(daemon)
    assert late != early and late == head_of(daemon) == daemon.json("log", "verify")["head"]
    for spelling in (early, late, late.lower(), late.replace("-", " "), f"The log's head is {late}.\r\n"):
        assert "is in it" in daemon.ctl("log", "verify", "--head", spelling).out

    database.sql(UNGUARDED + "DELETE FROM events WHERE position > (SELECT last_position FROM ends);"
                 "DELETE FROM log_ends; INSERT INTO log_ends TABLE ends")
    daemon.ctl("log", "verify")  # which alone cannot tell
    assert "rolled back" in daemon.ctl("log", "verify", "--head", late, code=1).text
    daemon.ctl("zone", "add", "yard")  # another event takes that place
    assert head_of(daemon).split("-")[0] == late.split("-")[0]
    assert "rolled back" in daemon.ctl("log", "verify", "--head", late, code=1).text
    daemon.ctl("log", "verify", "--head", early)

    for text, cause in ((late[:-1], "not a head"), ("12", "not a head"), (f"{early} {late}", "one head")):
        assert cause in daemon.ctl("log", "verify", "--head", text, code=1).err
    assert daemon.ctl("log", "verify", "--head", "", code=None).code != 0  # as from a file that was lost
    database.sql("UPDATE log_ends SET last_position = 1")
    assert "was altered" in daemon.ctl("log", "head", code=1).err


def test_the_facility_has_one_name_on_one_line(daemon):
    assert daemon.json("site", "show") == {"name": None, "time_zone": "UTC"}
    for _ in range(2):
        daemon.ctl("site", "set", "--name", " Muelle Señal\nTerminal ")
    daemon.restart()
    assert "Muelle Señal Terminal" in daemon.ctl("site", "show").out
    assert len([event for event in daemon.events(kind="admin") if "Señal" in event["message"]]) == 1
    assert "limit of 200" in daemon.ctl("site", "set", "--name", "x" * 201, code=1).err
    daemon.api("PATCH", "/site", {}, status=400)
    assert daemon.api("PATCH", "/site", {"name": ""}, status=200).json["name"] is None
