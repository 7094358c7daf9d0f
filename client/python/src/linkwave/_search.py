"""Long calls that Ctrl-C ends with their best result so far."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from linkwave._connection import Connection, Duplex
from linkwave._wire import nest

_START_FIELD_NUMBER = 1  # in AssignRequest and EstimateRequest


class SearchCall:
    """One call whose first message starts a search, and whose later ones steer it."""

    def __init__(self, connection: Connection, method: str, label: str, stop: bytes) -> None:
        self.stream = Duplex(connection, method)
        self.progress = connection.progress(label)
        self.ending = False
        """Whether the search was asked to stop, or has begun to send its result."""
        self._stop = stop

    def stop(self) -> None:
        self.ending, self.progress.detail = True, "stopping with the best flows so far"
        self.stream.send(self._stop)

    def follow(self, start: bytes, take: Callable[[bytes], bool]) -> None:
        """Hands over responses until `take` says that one was the last. Ctrl-C stops, or once ending gives up."""
        # Another thread waits on the stream, because a read that Ctrl-C has broken off cannot be taken up again.
        with self.progress, ThreadPoolExecutor(1) as reader:
            try:
                self.stream.send(b"".join(nest(_START_FIELD_NUMBER, [start])))
                self._read(reader, take)
                self.stream.finish()
            finally:
                self.stream.cancel()

    def _read(self, reader: ThreadPoolExecutor, take: Callable[[bytes], bool]) -> None:
        pending = None
        while True:
            try:
                pending = pending or reader.submit(self.stream.receive)
                response, pending = pending.result(), None
                if take(response):
                    return
            except KeyboardInterrupt:
                if self.ending:
                    raise
                self.stop()
