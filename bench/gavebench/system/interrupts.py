"""Put off Ctrl-C and a time limit's alarm, in code that cannot be broken into safely."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def signals_held() -> Iterator[None]:
    """A signal that comes within the block is raised at its end."""
    if threading.current_thread() is not threading.main_thread():  # Python handles signals in that thread alone
        yield
        return
    numbers = [signal.SIGINT]
    if hasattr(signal, "SIGALRM"):
        numbers.append(signal.SIGALRM)
    handlers = {number: signal.getsignal(number) for number in numbers if signal.getsignal(number) is not None}
    received: list[int] = []
    for number in handlers:
        signal.signal(number, lambda sent, _: received.append(sent))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(min(received))
