"""The server's care of its kernels, without a browser."""

import asyncio

from safetybook._commands.app import _CHECKS_TO_RECONNECT, _TabKernels


def test_a_tab_that_came_and_went_between_two_checks_loses_its_kernel(monkeypatch):
    kernels, stopped = _TabKernels(), []
    connections = {"gone": 0, "open": 1, "still loading": 0}

    async def shutdown_kernel(name, now):
        stopped.append(name)

    async def check(times):
        for _ in range(times):
            await kernels.stop_the_abandoned()
        return list(stopped)

    listed = [{"id": name, "connections": count} for name, count in connections.items()]
    monkeypatch.setattr(kernels, "list_kernels", lambda: listed)
    monkeypatch.setattr(kernels, "shutdown_kernel", shutdown_kernel)
    kernels.notify_connect("gone")
    kernels.notify_connect("open")
    loop = asyncio.new_event_loop()
    assert loop.run_until_complete(check(_CHECKS_TO_RECONNECT - 1)) == []
    assert loop.run_until_complete(check(1)) == ["gone"]
    loop.close()
