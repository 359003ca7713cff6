"""An os-ken application that wants a lightpath once a switch has connected.

    osken-manager --config-file FILE osken_app.py

Beside the [lightpath] section, FILE has an [example] section with a source and a destination.
"""

from typing import Any

from os_ken import cfg
from os_ken.base.app_manager import OSKenApp
from os_ken.controller import ofp_event
from os_ken.controller.handler import MAIN_DISPATCHER, set_ev_cls

from lightpath import osken
from lightpath.daemon import DaemonError

cfg.CONF.register_opts([cfg.StrOpt("source"), cfg.StrOpt("destination")], group="example")


class Example(OSKenApp):  # type: ignore[misc]
    _CONTEXTS = {"lightpath": osken.LightpathApp}

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._lightpath: osken.LightpathApp = keywords["lightpath"]

    @set_ev_cls(ofp_event.EventOFPStateChange, MAIN_DISPATCHER)  # type: ignore[misc]
    def _on_switch(self, _event: Any) -> None:
        wanted = cfg.CONF.example
        try:
            # Asking again is harmless: the same request returns the same lightpath.
            made = self._lightpath.create_lightpath("example", wanted.source, wanted.destination)
            self.logger.info("%s is lit on channel %d", made.name, made.active.hops[0].channel)
        except DaemonError as error:
            self.logger.error("no lightpath: %s", error)
