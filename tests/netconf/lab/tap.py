"""Stands between sshd and netconfd, as the SSH subsystem: tap.py FOLDER COMMAND...

It adds each call to FOLDER/calls, a line each. To the answer of a <get> it adds FOLDER/state/NAME
for each NAME that the call mentions, since netconfd has no state to show. What belongs inside
an OpenROADM device is put there. Each commit takes the seconds in FOLDER/commit-time.
And it spoils the calls that FOLDER/faults lists, a line each, as OPERATION SKIP FAULT: after SKIP
more calls of that operation, the next one is

  refused     made invalid, so that netconfd refuses it;
  lost        not passed on, and the connection is dropped;
  unanswered  passed on, and the connection is dropped before the answer;
  stalled     not passed on, and the session stays open at netconfd whatever the client does;
  garbled     answered, and then a notification follows that fits no model.

The state of a transponder comes from transponder.py.
"""

import os
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import transponder

FOLDER = Path(sys.argv[1])
END = b"]]>]]>"
IN_DEVICE = (b"<protocols>", b"<connection-map>")
GARBAGE = (b'<notification xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0">'
           b'<eventTime>2026-01-01T00:00:00Z</eventTime><odd xmlns="urn:odd"/></notification>')


def messages(stream):
    """The hello, and then those in chunks."""
    hello = b""
    while not hello.endswith(END):
        hello += stream.read(1) or os._exit(0)
    yield hello
    message = b""
    while stream.readline():
        size = stream.readline().strip(b"#\n")
        if size:
            message += stream.read(int(size))
        else:
            yield message
            message = b""


def send(stream, message):
    stream.write(message if message.endswith(END) and b"<hello" in message[:200]
                 else b"\n#%d\n%s\n##\n" % (len(message), message))
    stream.flush()


def wait_until(condition):
    while not condition():
        time.sleep(0.001)


def fault_for(operation):
    file = FOLDER / "faults"
    faults = [line.split() for line in file.read_text().splitlines()] if file.exists() else []
    if not faults or faults[0][0] != operation:
        return None
    faults[0][1] = str(int(faults[0][1]) - 1)
    due = faults.pop(0)[2] if faults[0][1] == "-1" else None
    file.write_text("".join(" ".join(fault) + "\n" for fault in faults))
    return due


class Tap:
    def __init__(self):
        self.server = subprocess.Popen(sys.argv[2:], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.fault = None
        self.state = b""
        self.session = None

    def pass_calls(self):
        # netconfd hangs or crashes unless a hello comes in a read of its own.
        wait_until(lambda: self.session)
        for call in messages(sys.stdin.buffer):
            operation = re.search(rb"<rpc [^>]*><([\w-]+)", call)
            name = operation[1].decode() if operation else "hello"
            with open(FOLDER / "calls", "ab") as calls:
                calls.write(call.replace(b"\n", b" ") + b"\n")
            self.fault = fault_for(name)
            self.state = b"".join(file.read_bytes() for file in FOLDER.glob("state/*")
                                  if name == "get" and b"<" + file.name.encode() in call)
            if name == "get" and transponder.plays(FOLDER, call):
                self.state, call = transponder.answer(FOLDER, call)
            if self.fault == "lost":
                break
            if self.fault == "stalled":
                return
            if name == "commit" and (FOLDER / "commit-time").exists():
                time.sleep(float((FOLDER / "commit-time").read_text()))
            if self.fault == "refused":
                call = call.replace(b"</rpc>", b"").rstrip()
                call = re.sub(rb"(/>|</%s>)$" % operation[1],
                              lambda end: (b">" if end[1] == b"/>" else b"")
                              + b"<nonsense/></%s></rpc>" % operation[1], call)
            send(self.server.stdin, call)
            if name == "hello":
                wait_until(lambda: b"Session %s for" % self.session
                           in (FOLDER / "netconfd.log").read_bytes())
        self.end()

    def pass_answers(self):
        for answer in messages(self.server.stdout):
            if self.fault == "unanswered":
                break
            if self.state:
                answer = re.sub(rb"<data ?/>", b"<data></data>", answer)
                end = b"</org-openroadm-device>" if self.state.startswith(IN_DEVICE) else b"</data>"
                answer = answer.replace(end, self.state + end)
            send(sys.stdout.buffer, answer)
            self.session = self.session or re.search(rb"<session-id>(\d+)", answer)[1]
            if self.fault == "garbled":
                send(sys.stdout.buffer, GARBAGE)
        self.end()

    def end(self):
        self.server.kill()
        os._exit(0)


tap = Tap()
threading.Thread(target=tap.pass_calls, daemon=True).start()
tap.pass_answers()
