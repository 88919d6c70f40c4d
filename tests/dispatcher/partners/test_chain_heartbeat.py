import time

import pytest

from forewave.bus.messages.control import STOP_SWITCH, Control
from forewave.dispatcher.channel import ChannelContext, ChannelOff
from forewave.dispatcher.partners import channels
from forewave.dispatcher.partners.chain_heartbeat import ChainHeartbeat
from forewave.settings.model import Settings
from tests.dispatcher.partners.running import heartbeats

STOP = Control(control_id=STOP_SWITCH, kind="stop", active=True, changed_at=0, changed_by="x")


def verdict(messages, needs=("ingest", "picker", "locator"), later_s=0):
    published, now = [], [time.time()]
    chain = ChainHeartbeat(needs)
    chain.start(ChannelContext(published.append, clock=lambda: now[0]))
    for message in messages:
        chain.learn(message)
    now[0] += later_s
    chain.tick()
    (beat,) = published
    assert beat.service == "chain"
    assert beat.ready == chain.whole(now[0]) == (not beat.waiting_for)
    assert not chain.whole(now[0] + 6)
    return list(beat.waiting_for)


def test_ready_while_data_flow_through_every_service():
    assert verdict(heartbeats() + heartbeats()) == []


@pytest.mark.parametrize("service", ["ingest", "picker", "locator", "dispatcher"])
def test_names_the_service_that_is_not_ready(service):
    assert verdict(heartbeats() + heartbeats() + heartbeats([service], ready=False)) == [service]


def test_healthy_services_without_sensors_are_not_enough():
    assert verdict(heartbeats(consumed=5) * 2) == ["sensor data"]
    assert verdict(heartbeats() + heartbeats(), later_s=6) == ["sensor data"]


def test_stop_switch_shows_in_the_heartbeat():
    assert verdict([*heartbeats(), *heartbeats(), STOP]) == ["stop switch"]


def test_a_backlog_of_heartbeats_proves_nothing():
    assert "picker" in verdict(heartbeats(sent_at=time.time() - 60))


def test_an_installation_that_only_relays_needs_no_sensors():
    assert verdict(heartbeats(["dispatcher"]), needs=()) == []


def test_unconfigured_channels_say_which_setting_turns_them_on():
    off = [c.setting for c in channels(Settings()) if isinstance(c, ChannelOff)]
    assert off == ["partners.webhooks", "partners.stomp"]
