"""An os-ken application that reports port status to lightpathd, and requests lightpaths.

    osken-manager --config-file FILE lightpath.osken
"""

from collections.abc import Iterable
from contextlib import closing
from typing import Any

from eventlet import tpool
from os_ken import cfg
from os_ken.base.app_manager import OSKenApp
from os_ken.controller import ofp_event
from os_ken.controller.handler import MAIN_DISPATCHER, set_ev_cls
from os_ken.lib import hub
from os_ken.ofproto import ofproto_v1_3 as openflow

from lightpath.daemon import Address, Daemon
from lightpath.reporter import Reporter
from lightpath.v1.lightpath_pb2 import CreateLightpathRequest, DeleteLightpathRequest, Lightpath
from lightpath.v1.lightpath_pb2_grpc import LightpathServiceStub

SYNC_INTERVAL_S = 1

cfg.CONF.register_opts([
    cfg.StrOpt("server", default=Address.server, help="lightpathd, as HOST:PORT,..."),
    cfg.StrOpt("reporter", default="os-ken", help="The name under which failures are reported"),
    cfg.StrOpt("ca", help="The CA of the daemon's certificate, which turns TLS on"),
    cfg.StrOpt("certificate", help="Our own certificate"),
    cfg.StrOpt("key", help="Its key"),
], group="lightpath")


def is_up(port: Any) -> bool:
    return not (port.state & openflow.OFPPS_LINK_DOWN or port.config & openflow.OFPPC_PORT_DOWN)


class LightpathApp(OSKenApp):  # type: ignore[misc]
    """Other applications reach this one with `_CONTEXTS = {"lightpath": LightpathApp}`.

    grpcio would block eventlet's one thread, so each call runs in eventlet's pool of real ones.
    """

    OFP_VERSIONS = [openflow.OFP_VERSION]

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        settings = cfg.CONF.lightpath
        self._address = Address(settings.server, settings.ca, settings.certificate, settings.key)
        self._address.check()
        self._reporter = Reporter(Daemon(self._address, tpool.execute), settings.reporter)
        self._news = hub.Event()

    def start(self) -> Any:
        super().start()
        return hub.spawn(self._report)

    def create_lightpath(self, name: str, source: str, destination: str, **fields: Any) -> Any:
        """Returns the Lightpath message once it is lit, or raises DaemonError.

        `fields` are its other fields. Only the calling green thread waits.
        """
        wanted = Lightpath(name=name, source=source, destination=destination, **fields)
        return self._call("CreateLightpath", CreateLightpathRequest(lightpath=wanted))

    def delete_lightpath(self, name: str) -> None:
        self._call("DeleteLightpath", DeleteLightpathRequest(name=name))

    def _call(self, method: str, request: Any) -> Any:
        with closing(Daemon(self._address, tpool.execute)) as daemon:
            return daemon.call(LightpathServiceStub, method, request)

    def _report(self) -> None:
        while self.is_active:
            self._news.clear()
            self._reporter.sync()
            self._news.wait(SYNC_INTERVAL_S)

    def _observe(self, switch: Any, ports: Iterable[tuple[int, bool]]) -> None:
        self._reporter.observe({f"of:{switch.id:016x}/{number}": up for number, up in ports})
        self._news.set()

    # os-ken has read the ports by now. A switch that disconnects says nothing of its fibres.
    @set_ev_cls(ofp_event.EventOFPStateChange, MAIN_DISPATCHER)  # type: ignore[misc]
    def _on_switch(self, event: Any) -> None:
        switch = event.datapath
        self._reporter.forget(f"of:{switch.id:016x}")  # For those that it no longer has.
        self._observe(switch, ((port.port_no, is_up(port)) for port in switch.ports.values()))

    @set_ev_cls(ofp_event.EventOFPPortStatus, MAIN_DISPATCHER)  # type: ignore[misc]
    def _on_port(self, event: Any) -> None:
        status = event.msg
        up = status.reason != openflow.OFPPR_DELETE and is_up(status.desc)
        self._observe(status.datapath, [(status.desc.port_no, up)])
