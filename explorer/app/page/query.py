"""The address of the page that is being opened."""

import panel as pn


def argument(name: str) -> str:
    return pn.state.session_args.get(name, [b""])[0].decode(errors="replace")
