"""Sending with RTS on for just as long as the bytes are on the wire."""

import time

import serial

from drivers.settings import BusSettings

_USB_DELAY = 0.001
_LONGEST_STALL = 1.0


def send_keyed(port: serial.Serial, data: bytes, settings: BusSettings) -> None:
    """Timed by the clock, because `flush` returns early on USB, and up to 50 ms late on Windows."""
    character = settings.bits_per_character / settings.baud
    # No reply starts within a character, and the last byte is the checksum, which must not be clipped.
    tail = max(character, _USB_DELAY)
    port.rts = True
    try:
        # Counted from before the write, since some drivers return from it only as the bytes leave.
        due = time.perf_counter() + len(data) * character + tail
        give_up = due + _LONGEST_STALL
        port.write(data)
        time.sleep(max(due - time.perf_counter(), 0.0))
        while queued := getattr(port, "out_waiting", 0):  # a port on the network has no such count
            if time.perf_counter() > give_up:
                raise serial.SerialTimeoutException("the port is not sending")
            time.sleep(queued * character + tail)
    finally:
        port.rts = False
