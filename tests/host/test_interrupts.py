"""Ctrl-C ends the work, whenever it comes."""

import asyncio
import itertools
import signal
import sys
import time
from contextlib import contextmanager, suppress

import pytest

import gpcore
from gpcore.host import watchdog
from helpers import wait_for


@contextmanager
def signalling_at(moment, number=signal.SIGINT):
    """Raise the signal once the watchdog has run so many lines. Gives a list for that line."""
    lines, sent = itertools.count(), []

    def trace(frame, event, _):
        if frame.f_code.co_filename != watchdog.__file__:
            return None
        if event == "line" and next(lines) == moment:
            sent.append(frame.f_lineno)
            signal.raise_signal(number)
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        yield sent
    finally:
        sys.settrace(before)


@pytest.mark.filterwarnings("error")
def test_ctrl_c_is_not_lost_while_a_block_begins_or_ends():
    lost = []
    for moment in itertools.count():
        with suppress(KeyboardInterrupt):
            with gpcore.limits(), signalling_at(moment) as sent, gpcore.limits():
                pass
            lost += sent
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler, sent
        if not sent:
            break
    assert moment > 50
    assert lost == []


def test_an_event_loop_gets_a_signal_that_comes_while_a_block_begins_or_ends():
    async def main():
        called = asyncio.Event()
        asyncio.get_running_loop().add_signal_handler(signal.SIGUSR1, called.set)
        for moment in itertools.count():
            with signalling_at(moment, signal.SIGUSR1) as sent, gpcore.limits():
                pass
            if not sent:
                break
            await asyncio.wait_for(called.wait(), 10)
            called.clear()
        return moment

    with asyncio.Runner() as runner:
        assert runner.get_loop().run_until_complete(main()) > 50


def test_ctrl_c_under_a_shield_is_raised_when_the_block_ends():
    with pytest.raises(gpcore.Stopped, match="interrupted"), gpcore.limits() as own, own.shield():
        signal.raise_signal(signal.SIGINT)


def test_ctrl_c_counts_for_more_than_a_limit_that_came_first():
    with pytest.raises(gpcore.Stopped, match="interrupted"), gpcore.limits() as own:
        try:
            own.hurry(0)
            wait_for(lambda: False)
        finally:
            signal.raise_signal(signal.SIGINT)


def test_a_limit_that_is_raised_again_is_no_ctrl_c():
    with pytest.raises(gpcore.Stopped, match="time limit"), gpcore.limits(0.05):
        with suppress(gpcore.Stopped):
            time.sleep(60)
        time.sleep(60)
