import asyncio

import httpx

from footvote.flows.temporary_server import with_short_retries


def test_a_busy_server_asks_for_short_waits_that_grow_while_it_stays_busy():
    statuses = [503, 503, 200, 503]

    async def app(scope, receive, send):
        await send({"type": "http.response.start", "status": statuses.pop(0), "headers": []})
        await send({"type": "http.response.body"})

    async def waits():
        transport = httpx.ASGITransport(with_short_retries(app))
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return [(await client.get("/runs")).headers.get("retry-after") for _ in range(4)]

    assert asyncio.run(waits()) == ["0.05", "0.25", None, "0.05"]
