"""Plays the state of a transponder, which netconfd lacks. tap.py asks it to answer each <get>.

The answer is the device's configuration, with FOLDER/equipment.xml and the receivers' state merged
into it, cut down to the call's filter. A receiver locks only if a laser on the same frequency and
in the same mode reaches it, through the cables and through the ROADMs' powered connections. All of
that is read from the files in which the servers save their configurations.

  FOLDER/cables   a line for each fibre into this device: PORT, the FOLDER and the PORT that it
                  comes from, with tabs between
  FOLDER/ber      the pre-FEC error ratio of the locked receivers
  FOLDER/hold     if it holds a name, an answer is made, a file of that name is made, and the
                  answer is held back until the name changes
"""

import re
import time
from pathlib import Path
from xml.dom.minidom import parseString
from xml.parsers.expat import ExpatError

# The entries of these lists are told apart by these leaves.
KEYS = {"component": "name", "channel": "index", "interface": "name",
        "circuit-packs": "circuit-pack-name", "ports": "port-name"}
# The OpenConfig operational mode that each OpenROADM modulation interworks with.
OPERATIONAL_MODES = {"dp-qpsk": "1", "dp-qam16": "2"}
MOST_HOPS = 8


def children(parent, name=None):
    return [child for child in parent.childNodes
            if child.nodeType == child.ELEMENT_NODE and name in (None, child.localName)]


def every(parent, path):
    found = [parent]
    for name in path.split("/"):
        found = [child for each in found for child in children(each, name)]
    return found


def own_text(element):
    return "".join(node.data for node in element.childNodes
                   if node.nodeType == node.TEXT_NODE).strip()


def text(parent, path):
    return "".join(own_text(leaf) for leaf in every(parent, path)[:1])


def configuration(folder):
    while True:
        try:
            return parseString((folder / "startup.xml").read_bytes()).documentElement
        except (ExpatError, FileNotFoundError):  # netconfd is writing it.
            time.sleep(0.01)


def mhz(terahertz):
    return round(float(terahertz or 0) * 1e6)


def point_of(config, interface):
    """The logical connection point under an OpenROADM interface: DEG1 for DEG1-TTP-TXRX."""
    for pack in every(config, "org-openroadm-device/circuit-packs"):
        for port in children(pack, "ports"):
            if (text(pack, "circuit-pack-name") == text(interface, "supporting-circuit-pack-name")
                    and text(port, "port-name") == text(interface, "supporting-port")):
                return re.sub("-(TTP|TXRX).*", "", text(port, "logical-connection-point"))
    return None


def in_service(config):
    return {text(each, "name"): each for each in every(config, "org-openroadm-device/interface")
            if text(each, "administrative-state") == "inService"}


def logical_channels(config, port):
    path = "logical-channel-assignments/assignment/config/optical-channel"
    return [each for each in every(config, "terminal-device/logical-channels/channel")
            if text(each, path) == port]


def lasers(config):
    """The frequency and mode of each port whose laser is on."""
    lit = {}
    for interface in in_service(config).values():
        for signal in children(interface, "och") + children(interface, "otsi"):
            mode = OPERATIONAL_MODES.get(text(signal, "modulation-format"), "")
            lit[point_of(config, interface)] = (mhz(text(signal, "frequency")), mode)
    for component in every(config, "components/component"):
        name = text(component, "name")
        states = [text(each, "config/admin-state") for each in logical_channels(config, name)]
        for signal in every(component, "optical-channel/config"):
            if states == ["ENABLED"]:
                lit[name] = (int(text(signal, "frequency") or 0), text(signal, "operational-mode"))
    return lit


def input_for(config, port, frequency):
    """The port of a ROADM whose light leaves at `port`."""
    interfaces = in_service(config)
    for connection in every(config, "org-openroadm-device/roadm-connections"):
        ends = [interfaces.get(text(connection, leaf))
                for leaf in ("source/src-if", "destination/dst-if")]
        if (text(connection, "opticalControlMode") in ("power", "gainLoss") and all(ends)
                and all(mhz(text(end, "nmc-ctp/frequency")) == frequency for end in ends)
                and point_of(config, ends[1]) == port):
            return point_of(config, ends[0])
    return None


def is_locked(folder, port, signal):
    for _ in range(MOST_HOPS):
        cables = [line.split("\t") for line in (folder / "cables").read_text().splitlines()]
        far_ends = [cable[1:] for cable in cables if cable[0] == port]
        if not far_ends:
            return False
        folder, port = Path(far_ends[0][0]), far_ends[0][1]
        config = configuration(folder)
        if (folder / "equipment.xml").exists():
            return lasers(config).get(port) == signal
        port = input_for(config, port, signal[0])
    return False


def openconfig_state(config, locked, ber):
    components = channels = ""
    for component in every(config, "components/component"):
        name = text(component, "name")
        for channel in logical_channels(config, name):
            up = name in locked
            components += (f"<component><name>{name}</name><optical-channel xmlns='http://"
                           "openconfig.net/yang/terminal-device'><state><input-power><instant>"
                           f"{-9.5 if up else -40}</instant></input-power></state>"
                           "</optical-channel></component>")
            channels += (f"<channel><index>{text(channel, 'index')}</index><state><link-state>"
                         f"{'UP' if up else 'DOWN'}</link-state></state><otn><state><pre-fec-ber>"
                         f"<instant>{ber if up else 0.5}</instant></pre-fec-ber></state></otn>"
                         "</channel>")
    return (f"<components>{components}</components><terminal-device><logical-channels>{channels}"
            "</logical-channels></terminal-device>")


def pm(kind, value):
    return (f"<current-pm><type>{kind}</type><extension/><location>nearEnd</location><direction>rx"
            "</direction><measurement><granularity>15min</granularity><pmParameterValue>"
            f"{value}</pmParameterValue></measurement></current-pm>")


def openroadm_state(config, locked, ber):
    """An unlocked receiver still sees light, so that only its alarm tells."""
    alarms = pms = ""
    for name, interface in in_service(config).items():
        up = point_of(config, interface) in locked
        pms += ("<current-pm-entry><pm-resource-type>interface</pm-resource-type>"
                "<pm-resource-type-extension/><pm-resource-instance xmlns:d='http://org/openroadm/"
                f"device'>/d:org-openroadm-device/d:interface[d:name='{name}']"
                f"</pm-resource-instance>{pm('opticalPowerInput', -9.5 if up else -20)}"
                f"{pm('bitErrorRate', ber if up else 0.5)}</current-pm-entry>")
        if not up:
            alarms += (f"<activeAlarms><id>{name}</id><resource><resource><interface-name>{name}"
                       "</interface-name></resource></resource><probableCause><cause>lossOfSignal"
                       "</cause></probableCause><severity>critical</severity></activeAlarms>")
    return (f"<active-alarm-list xmlns='http://org/openroadm/alarm'>{alarms}</active-alarm-list>"
            f"<current-pm-list xmlns='http://org/openroadm/pm'>{pms}</current-pm-list>")


def merge(into, addition):
    for child in children(addition):
        key = KEYS.get(child.localName)
        same = [each for each in children(into, child.localName)
                if not key or text(each, key) == text(child, key)]
        if same:
            merge(same[0], child)
        else:
            into.appendChild(child.cloneNode(True))


def select(data, wanted):
    """Subtree filtering (RFC 6241, 6), for filters whose only content matches are keys."""
    for child in children(data):
        fitting = [each for each in children(wanted, child.localName)
                   if all(text(child, leaf.localName) == own_text(leaf)
                          for leaf in children(each) if own_text(leaf))]
        if not fitting:
            data.removeChild(child)
        elif any(not own_text(each) for each in children(fitting[0])):
            select(child, fitting[0])


def plays(folder, call):
    return (folder / "equipment.xml").exists() and b"<netconf-state" not in call


def answer(folder, call):
    """The state that the call asks for, and a call to which netconfd adds nothing of its own."""
    hold = (folder / "hold").read_text()
    data = configuration(folder)
    locked = [port for port, signal in lasers(data).items() if is_locked(folder, port, signal)]
    play = openconfig_state if children(data, "components") else openroadm_state
    state = play(data, locked, (folder / "ber").read_text())
    for addition in ((folder / "equipment.xml").read_text(), state):
        merge(data, parseString(f"<data>{addition}</data>").documentElement)
    select(data, every(parseString(call).documentElement, "get/filter")[0])
    while hold and hold == (folder / "hold").read_text():
        (folder / hold).touch()
        time.sleep(0.01)
    xml = "".join(child.toxml() for child in children(data))
    return (re.sub(r">\s+<", "><", xml).encode(),
            re.sub(rb"(<filter[^>]*>).*</filter>", rb"\1</filter>", call, flags=re.DOTALL))
