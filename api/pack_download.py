"""An evidence pack as a download. It is whole before its first byte is sent, so a refusal never cuts one short."""

from collections.abc import Iterator
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile

from fastapi.responses import StreamingResponse

from api.downloads import attachment
from api.threads import FewThreads
from models.schemas.packs import PackQuery
from reports.evidence_pack import write_pack
from services.access.actor import Actor
from services.store import Store

ZIP, DIGEST_HEADER = "application/zip", "Manifest-SHA256"

_PACKING = FewThreads(2)
_PART_BYTES = 2**20


async def pack_download(store: Store, actor: Actor, query: PackQuery) -> StreamingResponse:
    with ExitStack() as stack:
        file = stack.enter_context(SpooledTemporaryFile(_PART_BYTES))
        digest = await _PACKING.run(write_pack, store, actor, query, file)
        until_sent = stack.pop_all()

    def parts() -> Iterator[bytes]:
        with until_sent:
            file.seek(0)
            while part := file.read(_PART_BYTES):
                yield part

    name = "-".join(str(part) for part in ("evidence-pack", query.first, query.last) if part)
    headers = attachment(f"{name}.zip") | {"Content-Length": str(file.tell()), DIGEST_HEADER: digest}
    return StreamingResponse(parts(), media_type=ZIP, headers=headers)
