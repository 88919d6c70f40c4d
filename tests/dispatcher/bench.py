"""Channels on a list in place of Kafka, with a clock that the test can move."""

import time

from forewave.bus.messages.delivery import Delivery
from forewave.dispatcher.channel import Channel, ChannelContext
from forewave.dispatcher.runner import ChannelRunner
from forewave.settings.model import Settings
from tests.waiting import wait_until


def settings_with(**delivery):
    return Settings.model_validate({"delivery": delivery})


class Recorder(Channel):
    name = "recorder"
    deadline_s = 60.0
    kinds = frozenset({"notification", "warning", "cancel", "notice"})

    def __init__(self, work=lambda dispatch: dispatch.record("someone", "sent")):
        self.dispatches = []
        self._work = work

    @property
    def sent(self):
        return [dispatch.message for dispatch in self.dispatches]

    def send(self, dispatch):
        self.dispatches.append(dispatch)
        self._work(dispatch)


class Bench:
    def __init__(self):
        self.messages = []
        self.frozen_at = None
        self._read = {}

    def clock(self):
        return time.time() if self.frozen_at is None else self.frozen_at

    def start(self, channel, settings=None, lane="a"):
        context = ChannelContext(self.messages.append, lane, self.clock)
        runner = ChannelRunner(channel, (settings or Settings()).delivery, context)
        channel.start(context)
        self._read[runner] = 0
        return runner

    def stop(self, runner):
        del self._read[runner]
        runner.stop()

    def step(self, *messages):
        self.messages.extend(messages)
        for runner in self._read:
            self.run(runner)
            self.run(runner)  # Now it reads its own claims.

    def run(self, runner):
        """Let one runner read what is new, and act."""
        unread = self.messages[self._read[runner] :]
        self._read[runner] += len(unread)
        for message in unread:
            if isinstance(message, tuple(topic.message_type for topic in runner.topics)):
                runner.learn(message)
        runner.act()

    def until(self, condition, what="the condition"):
        return wait_until(lambda: self.step() or condition(), what)

    def deliver(self, *messages):
        """Publish these, and wait until every channel is done with them."""
        self.step(*messages)
        self.until(lambda: all(runner.idle for runner in self._read), "the channels to finish")

    def of(self, message_type):
        return [message for message in self.messages if isinstance(message, message_type)]

    def results(self, message_id):
        """The last result and detail for each recipient."""
        records = (d for d in self.of(Delivery) if d.message_id == message_id)
        return {d.recipient: (d.result, d.detail) for d in records}

    def close(self):
        for runner in list(self._read):
            self.stop(runner)
