"""Who may use a route. Every router names one of these among its dependencies."""

from ipaddress import ip_address

from fastapi import Depends, HTTPException, Request, Response

from .dependencies import SettingsDep


async def anyone(response: Response) -> None:
    """Open on purpose, to other sites' pages too."""
    response.headers["Access-Control-Allow-Origin"] = "*"
    response.headers["Access-Control-Expose-Headers"] = "Link"


async def operators_only(request: Request, settings: SettingsDep) -> None:
    try:
        address = ip_address(request.client.host if request.client else "")
    except ValueError:
        address = None
    address = getattr(address, "ipv4_mapped", None) or address
    if address is None or not any(address in net for net in settings.portal.operator_networks):
        raise HTTPException(403, "This route is open only to portal.operator_networks")


PUBLIC = Depends(anyone)
OPERATORS = Depends(operators_only)
