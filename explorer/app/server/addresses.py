"""Where the server listens, the names that it answers to, and what to write on the board."""

import ipaddress
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

import psutil

from explorer.data import InputError

_EVERYWHERE = ("0.0.0.0", "::")
_VIRTUAL = (
    "docker",
    "br-",
    "veth",
    "virbr",
    "vmnet",
    "vmware",
    "vbox",
    "virtualbox",
    "tun",
    "utun",
)


@dataclass(frozen=True)
class Place:
    """The `address` and `port` that a server listens on."""

    address: str = "127.0.0.1"
    port: int = 5006
    public: str = ""  # the origin that browsers see, if a proxy stands between

    @property
    def url(self) -> str:
        """For a browser on this computer."""
        near = self.address in (*_EVERYWHERE, "127.0.0.1")
        return self._url("localhost" if near else self.address)

    def board(self) -> list[str]:
        """For other computers, the likeliest first."""
        if self.public:
            return [f"{self.public}/"]
        if self.address in _EVERYWHERE:
            family = socket.AF_INET6 if self.address == "::" else socket.AF_INET
            return [self._url(one) for one in network_addresses(family)]
        return [self.url] if self.shared else []

    @property
    def shared(self) -> bool:
        """Whether other computers can reach it."""
        number = _number(self.address)
        return bool(self.public) or not (number.is_loopback if number else self._is_localhost)

    @property
    def _is_localhost(self) -> bool:
        return self.address.lower() == "localhost"

    def answers_to(self, name: str) -> bool:
        """Any other name could be a web site's, pointed here to read pages through a browser."""
        own = socket.gethostname().lower()
        names = "localhost", self.address.lower(), own, f"{own.partition('.')[0]}.local"
        return name in (*names, urlsplit(self.public).hostname) or bool(_number(name.strip("[]")))

    def trusts(self, origin: str, host: str) -> bool:
        """Whether a page from `origin`, calling on `host`, is one of our own."""
        return origin.lower() in (f"http://{host.lower()}", self.public or None)

    def _url(self, host: str) -> str:
        return f"http://[{host}]:{self.port}/" if ":" in host else f"http://{host}:{self.port}/"


def _number(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def network_addresses(family: int) -> list[str]:
    """This computer's addresses on networks that are up: real cards before virtual ones."""
    states = psutil.net_if_stats()
    found = [
        (card.lower().startswith(_VIRTUAL), number.is_link_local, one.address)
        for card, addresses in psutil.net_if_addrs().items()
        if card not in states or states[card].isup
        for one in addresses
        if one.family == family and (number := _number(one.address)) and not number.is_loopback
    ]
    return [address for *_, address in sorted(found)]


def origin_of(url: str) -> str:
    """A public address as a browser states it: in lower case, without its scheme's usual port."""
    try:
        parts = urlsplit(url.strip().lower())
        usual, port = {"http": 80, "https": 443}[parts.scheme], parts.port
    except (KeyError, ValueError):
        parts = None
    if parts is None or not parts.hostname or "@" in parts.netloc:
        raise InputError(f"Give --public-url as https://fish.example.org, not {url!r}.")
    if parts.path.strip("/") or parts.query or parts.fragment:
        raise InputError(
            f"Fishery Explorer needs a host name or a port of its own, so --public-url cannot go "
            f"on after {parts.netloc}."
        )
    return f"{parts.scheme}://{parts.netloc.removesuffix(f':{port}' if port == usual else '')}"
