"""Streams from two known sensors until Ctrl-C, with a thread and an event loop for each.

It runs on every bleak from 0.14, and is written as many real clients are.
"""

import asyncio
import struct
import threading
import time
from typing import Any

from bleak import BleakClient, BleakScanner

# One as Linux and Windows know it, and one as macOS does.
SENSORS = ["D4:22:CD:00:5E:01", "7B1F0A52-3C44-4D19-9E60-2A8C5D7E9F13"]
DEVICE_NAME = "00002a00-0000-1000-8000-00805f9b34fb"
CONTROL = "15172001-4947-11E9-8646-D663BD873D93"
HEADING = "15172006-4947-11E9-8646-D663BD873D93"
SHORT_PAYLOAD_HANDLE = 42

stopping = threading.Event()


async def stream(address: str, mode: int) -> None:
    """Streams from one sensor until the user has had enough."""
    samples = []

    async def on_sample(_: Any, data: bytearray) -> None:
        samples.append(struct.unpack("<I3f4x", data))

    device = await BleakScanner.find_device_by_address(address)
    async with BleakClient(device or address) as client:
        name = (await client.read_gatt_char(DEVICE_NAME)).decode()
        await client.start_notify(SHORT_PAYLOAD_HANDLE, on_sample)
        await client.write_gatt_char(CONTROL, bytes([1, 1, mode]), True)
        await client.write_gatt_char(HEADING, bytes([1, 0]), True)
        await asyncio.sleep(0.5)
        print(f"streaming from {address}\n", end="")
        while not stopping.is_set():
            await asyncio.sleep(0.05)
        await client.write_gatt_char(CONTROL, bytes([1, 0, mode]), True)
    print(f"{len(samples)} samples from {name}\n", end="")


def main() -> None:
    """Asks for the mode, and waits for Ctrl-C."""
    mode = int(input("Mode 4 for angles, or 6 for acceleration? "))
    threads = [threading.Thread(target=asyncio.run, args=[stream(one, mode)]) for one in SENSORS]
    for thread in threads:
        thread.start()
    try:
        while any(thread.is_alive() for thread in threads):
            time.sleep(0.1)
    except KeyboardInterrupt:
        stopping.set()
    for thread in threads:
        thread.join()


if __name__ == "__main__":
    main()
