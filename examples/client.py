#!/usr/bin/python3
"""Lights a protected lightpath, reports a cut, and follows the traffic to its backup.

    client.py HOST:PORT FROM TO
"""

import sys
from typing import Any

import grpc

from lightpath.v1 import (event_pb2, event_pb2_grpc, lightpath_pb2, lightpath_pb2_grpc, network_pb2,
                          network_pb2_grpc, refusal_pb2)


def show(what: str, route: Any) -> None:
    print(f"{what}:", *(hop.link for hop in route.hops))


def run(channel: Any, source: str, destination: str) -> None:
    lightpaths = lightpath_pb2_grpc.LightpathServiceStub(channel)
    network = network_pb2_grpc.NetworkServiceStub(channel)

    wanted = lightpath_pb2.Lightpath(name="example", source=source, destination=destination)
    made = lightpaths.CreateLightpath(lightpath_pb2.CreateLightpathRequest(lightpath=wanted))
    show("lit", made.active)

    # Watching after a known event leaves no gap in which the next could be missed.
    last = network.GetNetwork(network_pb2.GetNetworkRequest(omit_spectrum=True)).last_event
    events = event_pb2_grpc.EventServiceStub(channel).WatchEvents(
        event_pb2.WatchEventsRequest(after=last))
    cut = [made.working.hops[0].link]
    network.ReportLinkState(
        network_pb2.ReportLinkStateRequest(reporter="example", failed_links=cut))
    up = next(e for e in events if e.kind == e.LIGHTPATH_UP and e.subject == made.name)
    events.cancel()
    show(f"after {up.outage.ToMicroseconds()} µs",
         lightpaths.GetLightpath(lightpath_pb2.GetLightpathRequest(name=made.name)).active)

    network.ReportLinkState(
        network_pb2.ReportLinkStateRequest(reporter="example", repaired_links=cut))
    lightpaths.DeleteLightpath(lightpath_pb2.DeleteLightpathRequest(name=made.name))


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    with grpc.insecure_channel(sys.argv[1]) as channel:
        try:
            run(channel, sys.argv[2], sys.argv[3])
        except grpc.RpcError as error:
            refusal = dict(error.trailing_metadata()).get("lightpath-refusal-bin", b"")
            sys.exit(f"{error.details()}\n{refusal_pb2.Refusal.FromString(refusal)}")


if __name__ == "__main__":
    main()
