"""Allow-lists."""

from collections.abc import Iterable
from functools import lru_cache
from ipaddress import IPv6Address, ip_address, ip_network


def is_allowed(address: str, networks: Iterable[object]) -> bool:
    """Whether the address is in one of the networks. An empty list allows all."""
    listed = tuple(networks)
    return not listed or _is_listed(address, listed)


@lru_cache(maxsize=65536)
def _is_listed(address: str, networks: tuple[object, ...]) -> bool:
    peer = ip_address(address)
    if isinstance(peer, IPv6Address) and peer.ipv4_mapped:
        peer = peer.ipv4_mapped
    return any(peer in ip_network(str(network)) for network in networks)
