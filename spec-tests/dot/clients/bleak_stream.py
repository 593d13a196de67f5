"""Streams in two connections to a known sensor, and resets the heading in each."""

import asyncio
import struct
from typing import Any

from bleak import BleakClient

ADDRESS = "d4:22:cd:00:5e:02"
RESET, REVERT = b"\x01\x00", b"\x07\x00"


def uuid(short: int) -> str:
    """The full UUID of a characteristic."""
    return f"1517{short:04x}-4947-11e9-8646-d663bd873d93"


async def session(commands: list[bytes]) -> None:
    """One connection, with these heading commands."""
    samples = []

    def on_sample(_: Any, data: bytearray) -> None:
        samples.append(struct.unpack("<I9f", data))

    async with BleakClient(ADDRESS) as client:
        print(f"battery at {(await client.read_gatt_char(uuid(0x3001)))[0]}%")
        await client.start_notify(uuid(0x2003), on_sample)
        await client.write_gatt_char(uuid(0x2001), bytes([1, 1, 22]), True)
        for command in commands:
            await client.write_gatt_char(uuid(0x2006), command, True)
        await asyncio.sleep(0.5)
        await client.write_gatt_char(uuid(0x2001), bytes([1, 0, 22]), True)
        await client.stop_notify(uuid(0x2003))
    print(f"{len(samples)} samples")


async def main() -> None:
    """A reset outlasts the connection, so the second one reverts it first."""
    await session([RESET])
    await session([REVERT, RESET])


if __name__ == "__main__":
    asyncio.run(main())
