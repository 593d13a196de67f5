"""Streams from the first sensor that it hears, through SimpleBLE and so through BlueZ."""

import time

import simplepyble


def uuid(short: int) -> str:
    """The full UUID of a service or a characteristic."""
    return f"1517{short:04x}-4947-11e9-8646-d663bd873d93"


def main() -> None:
    """Scans, and streams for half a second."""
    adapter = simplepyble.Adapter.get_adapters()[0]
    adapter.scan_for(1000)
    sensor = next(each for each in adapter.scan_get_results() if 0x0886 in each.manufacturer_data())
    sensor.connect()
    samples: list[bytes] = []
    sensor.notify(uuid(0x2000), uuid(0x2003), samples.append)
    sensor.write_request(uuid(0x2000), uuid(0x2001), bytes([1, 1, 2]))
    time.sleep(0.5)
    sensor.write_request(uuid(0x2000), uuid(0x2001), bytes([1, 0, 2]))
    sensor.unsubscribe(uuid(0x2000), uuid(0x2003))
    sensor.disconnect()
    print(f"{len(samples)} samples from {sensor.identifier()}")


if __name__ == "__main__":
    main()
