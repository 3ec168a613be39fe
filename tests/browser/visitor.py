"""A visitor without a browser: it speaks Bokeh's protocol, so that thirty fit beside the server."""

import asyncio
import itertools
import json
import re
import time

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect


class Visitor:
    """`heard` is all the text that the server has sent it."""

    def __init__(self):
        self.heard = ""
        self._numbers = itertools.count()

    async def open(self, address, query="", seconds_to_draw=0):
        page = await AsyncHTTPClient().fetch(f"{address}?{query}", request_timeout=120)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        self._news = asyncio.Event()
        self._socket = await websocket_connect(
            "ws" + address.removeprefix("http").rstrip("/") + "/ws",
            subprotocols=["bokeh", token],
            on_message_callback=self._hear,
        )
        await self.until('"ACK"')
        await self._send("PULL-DOC-REQ", {})
        await self.until('"roots"')
        document = self.heard
        self._sliders = re.findall(r'"name":\s*"Slider",\s*"id":\s*"(\w+)"', document)
        await asyncio.sleep(seconds_to_draw)
        self.heard_while_drawing = self.heard[len(document) :]
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        await self._patch(kind="MessageSent", msg_type="bokeh_event", msg_data=ready)
        await self.until("In this state")
        return self

    async def move(self, index, value):
        """Move a threshold's slider, and give the seconds until its row of the table arrives."""
        began, since = time.perf_counter(), len(self.heard)
        model = {"id": self._sliders[index]}
        await self._patch(kind="ModelChanged", model=model, attr="value", new=value)
        await self.until(f"&gt;{value:g}%&lt;/", since)
        return time.perf_counter() - began

    async def until(self, text, since=0):
        async with asyncio.timeout(60):
            while text not in self.heard[since:]:
                self._news.clear()
                await self._news.wait()

    def close(self):
        self._socket.close()

    def _hear(self, message):
        if isinstance(message, str):
            self.heard += message
            self._news.set()

    async def _patch(self, **event):
        await self._send("PATCH-DOC", {"events": [event]})

    async def _send(self, kind, content):
        for part in ({"msgid": str(next(self._numbers)), "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))
