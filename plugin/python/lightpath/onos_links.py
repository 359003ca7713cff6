"""What ONOS's lists of links and devices say of its ports."""

from collections.abc import Iterable
from typing import Any

# One direction of a link, as its two ports.
Direction = tuple[str, str]


def device_of(port: str) -> str:
    return port.rpartition("/")[0]


def _port(end: Any) -> str:
    device, number = end["device"], end["port"]
    if not isinstance(device, str) or not isinstance(number, str | int):
        raise TypeError("a link's end has no device or no port")
    # A port with a name is shown as [name](number).
    return f"{device}/{str(number).rpartition('](')[2].rstrip(')')}"


def _list(answer: Any, key: str) -> list[Any]:
    entries = answer[key]
    if not isinstance(entries, list):
        raise TypeError(f"{key} is not a list")
    return entries


def parse_links(answer: Any) -> dict[Direction, bool]:
    """Whether each is active. Raises ValueError unless all of the answer makes sense."""
    try:
        links: dict[Direction, bool] = {}
        for link in _list(answer, "links"):
            source, destination = _port(link["src"]), _port(link["dst"])
            links[source, destination] = {"ACTIVE": True, "INACTIVE": False}[link["state"]]
            if link.get("type") != "OPTICAL":  # Only those may come back by other ports.
                links.setdefault((destination, source), False)
        return links
    except (KeyError, TypeError) as error:
        raise ValueError(f"the list of links is malformed: {error!r}") from error


def parse_available(answer: Any) -> set[str]:
    """The devices that ONOS is connected to. Raises ValueError like parse_links."""
    try:
        return {device["id"] for device in _list(answer, "devices") if device["available"] is True}
    except (KeyError, TypeError) as error:
        raise ValueError(f"the list of devices is malformed: {error!r}") from error


class LinkTracker:
    """Tells a link that has failed from one that ONOS cannot see, or has yet to find.

    Only links between devices that ONOS is connected to count. One that vanishes while both stay
    connected is down at once. One that is just absent is down once ONOS has had time to find it.
    """

    def __init__(self, settle_s: float) -> None:
        self._settle_s = settle_s
        self._available_since: dict[str, float] = {}
        self._active_at: dict[Direction, float] = {}

    def interrupt(self) -> None:
        """A poll has failed, so ONOS may be starting afresh."""
        self._available_since.clear()

    def take(self, links: dict[Direction, bool], available: set[str],
             expected: Iterable[list[str]], now: float) -> dict[str, bool]:
        """Returns whether each port that can be judged is up. `expected` has each link's ports."""
        self._available_since = {d: self._available_since.get(d, now) for d in available}
        self._remember(links, now)
        up: dict[str, bool] = {}
        unsure: set[str] = set()
        for direction, active_at in self._active_at.items():
            since = self._connected_since(direction)
            active = links.get(direction, False)
            if since is None or not (active or active_at >= since or self._settled(since, now)):
                unsure.update(direction)
            else:
                up.update({port: active and up.get(port, True) for port in direction})
        for ports in expected:
            since = self._connected_since(ports)
            if since is not None and self._settled(since, now):
                up.update({p: False for p in ports if p not in up and p not in unsure})
        return {port: state for port, state in up.items() if not state or port not in unsure}

    def _remember(self, links: dict[Direction, bool], now: float) -> None:
        # A port that now leads elsewhere has been rewired, and its old link is not missed.
        sources = {source for (source, _), active in links.items() if active}
        destinations = {destination for (_, destination), active in links.items() if active}
        self._active_at = {old: at for old, at in self._active_at.items()
                           if old[0] not in sources and old[1] not in destinations}
        for direction, active in links.items():
            if active:
                self._active_at[direction] = now
            elif direction[0] not in sources and direction[1] not in destinations:
                self._active_at.setdefault(direction, float("-inf"))

    def _connected_since(self, ports: Iterable[str]) -> float | None:
        devices = {device_of(port) for port in ports}
        if not devices or not devices <= self._available_since.keys():
            return None
        return max(self._available_since[device] for device in devices)

    def _settled(self, since: float, now: float) -> bool:
        return now - since >= self._settle_s
