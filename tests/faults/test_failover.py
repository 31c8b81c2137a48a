"""Failover to a streaming standby, which the rig makes and promotes with deploy/standby."""

import signal

import pytest

from rig import Database, wait_until
from rig.traffic import Site, Traffic, alerts, check_log, wait_until_shipped, wait_until_verified
from twicsim import ccl


@pytest.fixture
def pair(make_cluster):
    primary = make_cluster()
    return primary.create_database(), make_cluster(standby_of=primary)


@pytest.fixture
def nodes(pair, make_daemon):
    database, standby = pair
    settings = {"database": database.conninfo_with(standby)}
    first = make_daemon(settings, database=database)
    return first, make_daemon(settings, beside=first)


def change(node, path):
    wait_until(lambda: node.api("POST", path, {}).status == 200, "the node to take changes")


@pytest.mark.parametrize("end", [pytest.param("crash", marks=pytest.mark.load), "freeze"])
def test_the_nodes_follow_by_themselves(pair, nodes, end):
    (database, standby), site = pair, Site(nodes[0])
    primary = database.cluster
    wait_until(lambda: nodes[1].api("GET", "/readers/gate").status == 200, "the other node to know the site")
    assert "still answers" in standby.recipe("promote", standby.conninfo(), code=1).err

    with Traffic(site, *nodes, pause=0.05) as traffic:
        traffic.wait(30)
        change(nodes[0], f"/cards/{site.card.id}/suspend")
        standby.catch_up(primary)
        getattr(primary, end)()
        traffic.wait()
        standby.promote()
        assert site.reason(nodes[0]) == "suspended"
        change(nodes[1], f"/cards/{site.card.id}/resume")
        wait_until(lambda: site.reason(nodes[0]) == "ok", "the change to reach the other node")
    for node in nodes:
        wait_until_shipped(node)
        assert "database_went_back" not in alerts(node)
    traffic.check(nodes[0])
    assert "primary already" in standby.recipe("promote", standby.conninfo(), code=1).err


def test_a_standby_that_was_behind(pair, nodes):
    (database, standby), site = pair, Site(nodes[0])
    first, second = nodes
    answers = [site.present(card=card) for card in site.cards]
    wait_until_verified(first, *site.cards)
    standby.catch_up(database.cluster)
    standby.stop()

    change(first, f"/cards/{site.cards[1].id}/suspend")
    first.import_list("ccl", ccl([site.card], filler=10))
    wait_until(lambda: site.reason(second) == "canceled", "the list to reach the other node")
    answers += [site.present(node) for node in nodes]
    first.restart()  # so that an earlier run's events are among the lost
    wait_until_shipped(second)
    [(lost_revision,)] = database.sql("SELECT revision FROM site")

    second.signal(signal.SIGSTOP)
    try:
        database.cluster.crash()
        standby.start()
        standby.promote()
        wait_until(lambda: "database_went_back" in alerts(first), "the node to notice")
        # The second node wakes to its own revision number, in another history.
        change(first, f"/cards/{site.cards[2].id}/suspend")
        assert Database(standby, database.name).sql("SELECT revision FROM site") == [(lost_revision,)]
    finally:
        second.signal(signal.SIGCONT)
    wait_until(lambda: site.reason(second) == "ok", "the second node to reload")

    for node in nodes:
        assert [site.reason(node, card=card) for card in site.cards] == ["ok", "ok", "suspended"]
        wait_until_shipped(node)
    assert "Make the last changes again" in second.ctl("status", code=1).out
    check_log(first, answers)
