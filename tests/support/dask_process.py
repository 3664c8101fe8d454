"""A Dask scheduler or worker on the loopback address, with no dashboard."""

import asyncio
import sys

from distributed import Scheduler, Worker


async def main(address=None):
    local = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    server = (
        Worker(address, nthreads=1, memory_limit=0, **local)
        if address
        else Scheduler(port=0, **local)
    )
    async with server:
        print(server.address, flush=True)
        await server.finished()


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
