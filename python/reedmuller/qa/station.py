# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of a running station share."""

import json
import os
import signal
import subprocess
from contextlib import suppress

from support import Case


class StationCase(Case):
    def start(self, command, **options):
        """Starts a shell command, which ends with the test. Its messages go to `process.said`."""
        said = self.folder / f"said-{len(list(self.folder.glob('said-*')))}"

        def as_in_a_terminal():  # A shell's background job ignores these.
            for number in (signal.SIGINT, signal.SIGHUP):
                signal.signal(number, signal.SIG_DFL)

        def end():
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            for pipe in filter(None, (process.stdin, process.stdout)):
                pipe.close()

        with open(said, "w") as messages:
            process = subprocess.Popen(["bash", "-c", command], cwd=self.folder, stderr=messages,
                                       start_new_session=True, preexec_fn=as_in_a_terminal,
                                       bufsize=0, **options)
        process.said = said.read_text
        self.addCleanup(end)
        return process

    def fifo(self, name):
        """The writing end of a FIFO. As a simulated radio's path, it hangs the radio when empty."""
        os.mkfifo(self.folder / name)
        file = open(self.folder / name, "r+b", buffering=0)
        self.addCleanup(file.close)
        return file

    def packets_in(self, name):
        """The packets in the whole lines of a log."""
        path = self.folder / name
        lines = path.read_text().split("\n")[:-1] if path.exists() else []
        return [bytes.fromhex(json.loads(line)["hex"]) for line in lines]
