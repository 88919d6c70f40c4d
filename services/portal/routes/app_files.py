"""The public app's own files."""

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from ..access import UNLIMITED
from ..phone_app.files import app_files

router = APIRouter(dependencies=[UNLIMITED], include_in_schema=False)


@router.get("/app")
async def without_slash() -> Response:
    return RedirectResponse("/app/")


@router.get("/app/{path:path}")
async def app_file(request: Request, path: str) -> Response:
    file = app_files().get(path or "index.html")
    if file is None:
        raise HTTPException(404, "There is no such file")
    headers = {"ETag": file.tag, "Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
    if file.tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(file.body, media_type=file.media_type, headers=headers)
    headers["Content-Encoding"] = "gzip"
    return Response(file.gzipped, media_type=file.media_type, headers=headers)
