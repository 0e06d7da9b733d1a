"""Who may use the server: this computer's browser, or with a token those on its network."""

import secrets
from dataclasses import dataclass
from ipaddress import IPv4Address

import ifaddr

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Access:
    """Without a ``token`` the server listens on loopback alone."""

    token: str = ""

    @classmethod
    def for_the_lan(cls) -> "Access":
        return cls(secrets.token_urlsafe(16))

    @property
    def interface(self) -> str:
        return "0.0.0.0" if self.token else LOOPBACK

    def address(self, host: str, port: int) -> str:
        return f"http://{host}:{port}/" + (f"?token={self.token}" if self.token else "")

    def refusal(self, host: str, origin: str | None, token: str) -> str | None:
        """Why a request with these headers is refused, if it is.

        A page from elsewhere gives itself away by its Origin, or by its Host if it has pointed
        its own name at this computer.
        """
        name = host.partition(":")[0]
        if name not in (LOOPBACK, "localhost") and not (self.token and name in lan_addresses()):
            return "This is not the address that astroorient observe printed."
        if origin not in (None, f"http://{host}"):
            return "Only the field page itself may ask this."
        if self.token and not secrets.compare_digest(token.encode(), self.token.encode()):
            return "The address has changed. Scan the QR code that astroorient observe shows."
        return None


def lan_addresses() -> list[str]:
    """This computer's IPv4 addresses from its list of adapters, the likeliest for a phone first."""
    listed = (one.ip for adapter in ifaddr.get_adapters() for one in adapter.ips)
    found = [IPv4Address(ip) for ip in listed if isinstance(ip, str)]
    # Routers and hotspots mostly give out 192.168.x.x; containers take 172.17.x.x and up.
    found.sort(key=lambda ip: (ip.is_link_local, ip.packed[0] != 192, ip.packed[0] == 172))
    return [str(ip) for ip in found if not ip.is_loopback]
