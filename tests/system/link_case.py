"""What the tests of sources and sinks share."""
import contextlib
import unittest

from rig import CELLFLOW, Listener, running, site, status


class LinkCase(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(site())
        self.cell = self.folder / "cell.toml"

    def run_cell(self, text, *options):
        self.cell.write_text(text)
        return self.enterContext(running(CELLFLOW, "run", self.cell, *options))

    def listen(self, stream):
        listener = Listener(self.cell, stream)
        self.addCleanup(listener.socket.close)
        return listener

    def alarms(self):
        return {(alarm["kind"], alarm["subject"]): alarm["cause"] for alarm in status(self.cell)["alarm_details"]}

    def link(self, name):
        return next(link for link in status(self.cell)["links"] if link["name"] == name)

    @contextlib.contextmanager
    def case(self, *name):
        """A subtest with a cell of its own."""
        with self.subTest(name), contextlib.ExitStack() as stack:
            self.enterContext = stack.enter_context
            try:
                yield
            finally:
                del self.enterContext
